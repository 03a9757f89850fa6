import { z } from "zod";
import { passkeyAssertion } from "@/lib/accounts/passkeys";
import { route } from "@/lib/http/route";
import { signInWithPasskey } from "@/lib/sign-in/with-passkey";
import { browserClient, signInBrowser } from "@/lib/web/browser-sign-in";

const body = z.object({
  departmentCode: z.string().max(100).optional(),
  returnTo: z.string().optional(),
  passkey: passkeyAssertion,
});

export const POST = route({ access: "own-pages", body }, ({ request, body }) =>
  signInBrowser(() => signInWithPasskey(body.departmentCode, body.passkey, browserClient(request, body.returnTo))),
);

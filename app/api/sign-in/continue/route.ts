import { z } from "zod";
import { passkeyAssertion } from "@/lib/accounts/passkeys";
import { passwordText } from "@/lib/common/field-types";
import { readCookie } from "@/lib/http/cookies";
import { route } from "@/lib/http/route";
import { continueSignIn } from "@/lib/sign-in/next-step";
import { browserClient, signInBrowser } from "@/lib/web/browser-sign-in";

const body = z
  .object({
    totpCode: z.string().max(100),
    recoveryCode: z.string().max(100),
    passkey: passkeyAssertion,
    newPassword: passwordText,
    acknowledgeBanner: z.boolean(),
  })
  .partial();

export const POST = route({ access: "own-pages", body }, ({ request, body }) =>
  signInBrowser(() => continueSignIn(readCookie(request.headers, "pending"), body, browserClient(request))),
);

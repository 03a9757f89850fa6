import { z } from "zod";
import { passwordText } from "@/lib/common/field-types";
import { route } from "@/lib/http/route";
import { signInWithPassword } from "@/lib/sign-in/with-password";
import { browserClient, signInBrowser } from "@/lib/web/browser-sign-in";

const body = z.object({
  departmentCode: z.string().max(100).optional(),
  returnTo: z.string().optional(),
  email: z.string().max(400),
  password: passwordText,
});

export const POST = route({ access: "own-pages", body }, ({ request, body }) =>
  signInBrowser(() => signInWithPassword(body, {}, browserClient(request, body.returnTo))),
);

import { renewRecoveryCodes } from "@/lib/accounts/own-credentials";
import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";

export const POST = route(account.newRecoveryCodes, async ({ caller, body }) => ({
  recoveryCodes: await renewRecoveryCodes(caller, body.password),
}));

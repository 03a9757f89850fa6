import { confirmOwnTotp } from "@/lib/accounts/own-credentials";
import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";

export const POST = route(account.confirmTotp, async ({ caller, body }) => ({
  recoveryCodes: await confirmOwnTotp(caller, body.code),
}));

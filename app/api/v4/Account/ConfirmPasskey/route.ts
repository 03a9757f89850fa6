import { confirmOwnPasskey } from "@/lib/accounts/own-credentials";
import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";

export const POST = route(account.confirmPasskey, async ({ caller, body }) => ({
  recoveryCodes: await confirmOwnPasskey(caller, body.passkey, body.name),
}));

import { removeOwnFactor } from "@/lib/accounts/own-credentials";
import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";

export const POST = route(account.removeFactor, ({ caller, body }) =>
  removeOwnFactor(caller, body.password, body.passkeyId),
);

import { changeFactors } from "@/lib/accounts/own-credentials";
import { registrationOptions } from "@/lib/accounts/passkeys";
import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";

export const POST = route(account.beginPasskey, ({ caller, body }) =>
  changeFactors(caller, body.password, registrationOptions),
);

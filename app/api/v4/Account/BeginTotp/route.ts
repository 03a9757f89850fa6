import { changeFactors } from "@/lib/accounts/own-credentials";
import { beginTotp } from "@/lib/accounts/totp";
import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";

export const POST = route(account.beginTotp, ({ caller, body }) => changeFactors(caller, body.password, beginTotp));

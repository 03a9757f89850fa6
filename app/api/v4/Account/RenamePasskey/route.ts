import { renameOwnPasskey } from "@/lib/accounts/own-credentials";
import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";

export const POST = route(account.renamePasskey, ({ caller, body }) =>
  renameOwnPasskey(caller, body.passkeyId, body.name),
);

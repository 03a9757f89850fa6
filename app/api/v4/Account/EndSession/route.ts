import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";
import { endOwnSession } from "@/lib/sessions/own-sessions";

export const POST = route(account.endSession, ({ caller, body }) => endOwnSession(caller, body.id));

import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";
import { tokenAnswer } from "@/lib/http/token-answer";
import { issueBoundToken } from "@/lib/sessions/own-sessions";

export const POST = route(account.issueToken, async ({ caller }) => tokenAnswer(await issueBoundToken(caller)));

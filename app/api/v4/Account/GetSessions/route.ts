import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";
import { listOwnSessions } from "@/lib/sessions/own-sessions";

export const GET = route(account.getSessions, async ({ caller, now }) => ({
  sessions: await listOwnSessions(caller, now),
}));

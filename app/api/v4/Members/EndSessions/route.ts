import { withMember } from "@/lib/accounts/members";
import { members } from "@/lib/api/members";
import { route } from "@/lib/http/route";
import { endMemberSessions } from "@/lib/sessions/end";

export const POST = route(members.endSessions, async ({ caller, body }) => ({
  ended: await withMember(caller, body.email, (tx, member) => endMemberSessions(tx, member.id, "ended_by_admin")),
}));

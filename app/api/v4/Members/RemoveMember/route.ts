import { removeMember, withMember } from "@/lib/accounts/members";
import { members } from "@/lib/api/members";
import { route } from "@/lib/http/route";

export const POST = route(members.remove, ({ caller, body }) => withMember(caller, body.email, removeMember));

import { unlock } from "@/lib/accounts/lockout";
import { withMember } from "@/lib/accounts/members";
import { members } from "@/lib/api/members";
import { route } from "@/lib/http/route";

export const POST = route(members.unlock, ({ caller, body }) => withMember(caller, body.email, unlock));

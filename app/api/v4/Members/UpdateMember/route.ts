import { changeMember, withMember } from "@/lib/accounts/members";
import { members } from "@/lib/api/members";
import { route } from "@/lib/http/route";

export const POST = route(members.update, ({ caller, body: { email, ...changes } }) =>
  withMember(caller, email, (tx, member) => changeMember(tx, member, changes)),
);

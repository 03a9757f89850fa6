import { issueLink } from "@/lib/accounts/issue-link";
import { addMember } from "@/lib/accounts/members";
import { members } from "@/lib/api/members";
import { inDepartment } from "@/lib/audit/transaction";
import { route } from "@/lib/http/route";

export const POST = route(members.invite, ({ caller, body }) =>
  inDepartment(caller.departmentId, caller, async (tx) => issueLink(tx, await addMember(tx, body), "invite")),
);

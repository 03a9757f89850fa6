import { issueLink } from "@/lib/accounts/issue-link";
import { withMember } from "@/lib/accounts/members";
import { members } from "@/lib/api/members";
import { route } from "@/lib/http/route";

export const POST = route(members.issueLink, ({ caller, body }) =>
  withMember(caller, body.email, (tx, member) => issueLink(tx, member, body.purpose)),
);

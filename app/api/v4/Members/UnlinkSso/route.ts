import { withMember } from "@/lib/accounts/members";
import { members } from "@/lib/api/members";
import { route } from "@/lib/http/route";
import { unlinkIdentities } from "@/lib/sso/link-identity";

export const POST = route(members.unlinkSso, ({ caller, body }) => withMember(caller, body.email, unlinkIdentities));

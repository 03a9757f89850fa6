import { listMembers } from "@/lib/accounts/member-list";
import { members } from "@/lib/api/members";
import { route } from "@/lib/http/route";

export const GET = route(members.list, async ({ caller, query, now }) => {
  const { items, total } = await listMembers(caller, query, now);
  return { members: items, total };
});

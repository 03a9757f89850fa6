import { importMembers } from "@/lib/accounts/import-members";
import { members } from "@/lib/api/members";
import { route } from "@/lib/http/route";

export const POST = route(members.import, async ({ caller, body }) => ({
  outcomes: await importMembers(caller, body.rows, body),
}));

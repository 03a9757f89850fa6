import { oversight } from "@/lib/api/oversight";
import { searchAudit } from "@/lib/audit/search";
import { route } from "@/lib/http/route";

export const GET = route(oversight.searchAudit, ({ caller, query }) => searchAudit(caller.departmentId, query));

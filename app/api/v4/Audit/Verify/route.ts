import { oversight } from "@/lib/api/oversight";
import { verifyAudit } from "@/lib/audit/verify";
import { route } from "@/lib/http/route";

export const POST = route(oversight.verifyAudit, ({ caller }) => verifyAudit(caller.departmentId, caller));

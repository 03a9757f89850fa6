import { oversight } from "@/lib/api/oversight";
import { checkStandard } from "@/lib/compliance/report";
import { route } from "@/lib/http/route";
import { departmentFacts } from "@/lib/insight/evidence";
import { markingOf } from "@/lib/policy/fields";

export const GET = route(oversight.report, async ({ caller, query, now }) => ({
  marking: markingOf(caller.policy),
  ...checkStandard(query.standard, caller.policy, await departmentFacts(caller.departmentId), now),
}));

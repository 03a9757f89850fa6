import { oversight } from "@/lib/api/oversight";
import { route } from "@/lib/http/route";
import { securityOverview } from "@/lib/insight/overview";

export const GET = route(oversight.overview, ({ caller, now }) =>
  securityOverview(caller.departmentId, caller.policy, now),
);

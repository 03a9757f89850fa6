import { policy } from "@/lib/api/policy";
import { route } from "@/lib/http/route";
import { policyHistory } from "@/lib/policy-store/history";

export const GET = route(policy.history, async ({ caller, query }) => {
  const { items, total } = await policyHistory(caller.departmentId, query);
  return { versions: items, total };
});

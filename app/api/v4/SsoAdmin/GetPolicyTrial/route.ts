import { policy } from "@/lib/api/policy";
import { route } from "@/lib/http/route";
import { trialReport } from "@/lib/policy-store/trial";

export const GET = route(policy.getTrial, async ({ caller, query }) => ({
  trial: await trialReport(caller.departmentId, query.page),
}));

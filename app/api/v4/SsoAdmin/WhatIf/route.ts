import { policy } from "@/lib/api/policy";
import { route } from "@/lib/http/route";
import { whatIf } from "@/lib/insight/what-if";

export const POST = route(policy.whatIf, ({ caller, body, now }) => whatIf(caller.departmentId, body, now));

import { policy } from "@/lib/api/policy";
import { route } from "@/lib/http/route";
import { startTrial } from "@/lib/policy-store/trial";

export const POST = route(policy.startTrial, ({ caller, body }) => startTrial(caller, body.changes));

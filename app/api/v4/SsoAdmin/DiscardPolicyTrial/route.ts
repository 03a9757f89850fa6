import { policy } from "@/lib/api/policy";
import { route } from "@/lib/http/route";
import { discardTrial } from "@/lib/policy-store/trial";

export const POST = route(policy.discardTrial, ({ caller }) => discardTrial(caller));

import { policy } from "@/lib/api/policy";
import { route } from "@/lib/http/route";
import { confirmPolicy } from "@/lib/policy-store/safety-net";

export const POST = route(policy.confirm, async ({ caller }) => ({ version: await confirmPolicy(caller) }));

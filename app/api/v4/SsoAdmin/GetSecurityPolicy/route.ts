import { policy } from "@/lib/api/policy";
import { withEtag } from "@/lib/http/policy-versions";
import { route } from "@/lib/http/route";
import { pickPolicy } from "@/lib/policy/fields";

export const GET = route(policy.get, ({ caller, headers }) =>
  withEtag({ ...pickPolicy(caller.policy), version: caller.version }, headers),
);

import { policy } from "@/lib/api/policy";
import { guardsOf, withEtag } from "@/lib/http/policy-versions";
import { route } from "@/lib/http/route";
import { restorePolicy } from "@/lib/policy-store/history";

export const POST = route(policy.restore, async ({ caller, body, request, query, headers }) =>
  withEtag(await restorePolicy(caller, body, guardsOf(request, query)), headers),
);

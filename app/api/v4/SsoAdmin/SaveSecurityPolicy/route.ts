import { policy } from "@/lib/api/policy";
import { guardsOf, withEtag } from "@/lib/http/policy-versions";
import { route } from "@/lib/http/route";
import { savePolicy } from "@/lib/policy-store/save";

export const POST = route(policy.save, async ({ caller, body, request, query, headers }) =>
  withEtag(await savePolicy(caller, body, guardsOf(request, query)), headers),
);

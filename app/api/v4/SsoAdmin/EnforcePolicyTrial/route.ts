import { policy } from "@/lib/api/policy";
import { guardsOf, withEtag } from "@/lib/http/policy-versions";
import { route } from "@/lib/http/route";
import { enforceTrial } from "@/lib/policy-store/trial";

export const POST = route(policy.enforceTrial, async ({ caller, body, request, query, headers }) =>
  withEtag(await enforceTrial(caller, body, guardsOf(request, query)), headers),
);

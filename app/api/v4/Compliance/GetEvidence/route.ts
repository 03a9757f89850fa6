import { oversight } from "@/lib/api/oversight";
import { route } from "@/lib/http/route";
import { gatherEvidence } from "@/lib/insight/evidence";

export const GET = route(oversight.evidence, ({ caller, query, now }) => gatherEvidence(caller, query, now));

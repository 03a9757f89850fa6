import { policy } from "@/lib/api/policy";
import { STANDARD_PRESETS } from "@/lib/compliance/standards";
import { route } from "@/lib/http/route";
import { PRESETS } from "@/lib/policy/presets";

export const GET = route(policy.presets, () => ({ presets: PRESETS.concat(STANDARD_PRESETS) }));

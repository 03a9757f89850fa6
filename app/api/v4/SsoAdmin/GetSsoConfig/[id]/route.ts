import { sso } from "@/lib/api/sso";
import { route } from "@/lib/http/route";
import { db } from "@/lib/platform/database";
import { getConfig, viewOf } from "@/lib/sso/config";

export const GET = route(sso.get, async ({ caller, params, now }) =>
  viewOf(await getConfig(db(), caller.departmentId, { id: params.id ?? "" }), caller.departmentCode, now),
);

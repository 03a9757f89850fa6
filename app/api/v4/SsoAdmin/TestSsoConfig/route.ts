import { sso } from "@/lib/api/sso";
import { recordEvent } from "@/lib/audit/transaction";
import { route } from "@/lib/http/route";
import { db } from "@/lib/platform/database";
import { getConfig } from "@/lib/sso/config";
import { leaveForProvider } from "@/lib/web/browser-sso";

export const POST = route(sso.test, async ({ caller, body }) => {
  const config = await getConfig(db(), caller.departmentId, body);
  await recordEvent(caller.departmentId, caller, { event: "sso_tested", details: body });
  return { next: await leaveForProvider(config, caller.departmentCode, "test", "/") };
});

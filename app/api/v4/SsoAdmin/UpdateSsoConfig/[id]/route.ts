import { sso } from "@/lib/api/sso";
import { route } from "@/lib/http/route";
import { saveConfig } from "@/lib/sso/save-config";

export const PUT = route(sso.update, ({ caller, params, body, query }) =>
  saveConfig(caller, params.id ?? "", body, query.failOnLockout),
);

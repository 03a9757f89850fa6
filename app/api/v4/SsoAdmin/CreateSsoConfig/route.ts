import { sso } from "@/lib/api/sso";
import { route } from "@/lib/http/route";
import { saveConfig } from "@/lib/sso/save-config";

export const POST = route(sso.create, ({ caller, body, query }) => saveConfig(caller, null, body, query.failOnLockout));

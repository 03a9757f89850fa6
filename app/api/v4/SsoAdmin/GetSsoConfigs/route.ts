import { sso } from "@/lib/api/sso";
import { route } from "@/lib/http/route";
import { listConfigViews } from "@/lib/sso/config";

export const GET = route(sso.list, ({ caller, now }) => listConfigViews(caller, now));

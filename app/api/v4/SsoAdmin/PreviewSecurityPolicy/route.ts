import { policy } from "@/lib/api/policy";
import { route } from "@/lib/http/route";
import { previewPolicy } from "@/lib/insight/preview";

export const POST = route(policy.preview, ({ caller, body, query, now }) =>
  previewPolicy(caller, body, query.page, now),
);

import { route } from "@/lib/http/route";
import { redirectAfter, returnFromOidc } from "@/lib/web/browser-sso";

export const GET = route({ access: "public" }, ({ request, params, headers }) => {
  const code = (params.provider ?? "").replace(/^oidc-/, "");
  return redirectAfter(() => returnFromOidc(request, code, headers), code, headers);
});

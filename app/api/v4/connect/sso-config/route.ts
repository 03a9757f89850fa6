import { getDepartment } from "@/lib/accounts/departments";
import { connect } from "@/lib/api/connect";
import { route } from "@/lib/http/route";
import { loadRules } from "@/lib/policy-store/load";
import { requiresMfa } from "@/lib/policy/sign-in-rules";
import { listConfigs, OIDC_SCOPES, serviceUrls } from "@/lib/sso/config";

export const GET = route(connect.ssoConfig, async ({ query }) => {
  const department = await getDepartment(query.departmentCode);
  const { policy, allowLocalLogin } = await loadRules(department.id);
  const config = (await listConfigs(department.id)).find(({ isEnabled }) => isEnabled);
  return {
    ssoEnabled: config !== undefined,
    providerType: config?.providerType ?? null,
    authority: config?.authority ?? null,
    clientId: config?.clientId ?? null,
    oidcScopes: config?.providerType === "oidc" ? OIDC_SCOPES : null,
    metadataUrl: config?.metadataUrl ?? null,
    entityId: config?.providerType === "saml2" ? serviceUrls(department.code, config).entityId : null,
    allowLocalLogin,
    requireSso: policy.requireSso,
    requireMfa: requiresMfa(policy),
    loginBanner: policy.loginBanner,
  };
});

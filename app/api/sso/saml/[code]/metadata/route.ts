import { getDepartment } from "@/lib/accounts/departments";
import { route } from "@/lib/http/route";
import { listConfigs } from "@/lib/sso/config";
import { serviceMetadata } from "@/lib/sso/saml";

export const GET = route({ access: "public" }, async ({ params }) => {
  const { id, code } = await getDepartment(params.code);
  const config = (await listConfigs(id)).find(({ providerType }) => providerType === "saml2") ?? null;
  return new Response(await serviceMetadata(code, config), {
    headers: { "content-type": "application/samlmetadata+xml" },
  });
});

import { z } from "zod";
import { getDepartment } from "@/lib/accounts/departments";
import { addressOf } from "@/lib/http/client-header";
import { route } from "@/lib/http/route";
import { turnAway } from "@/lib/sign-in/approach";
import { depositResult, findFlow, flowLapsed } from "@/lib/sso/flows";
import { identityFromSamlResponse } from "@/lib/sso/saml";
import { failureOf, redirectAfter } from "@/lib/web/browser-sso";

const form = z.object({ SAMLResponse: z.string(), RelayState: z.string().default("") });

// A post from the provider's site carries no cookies of ours, so the sign-in finishes on the GET that follows.
export const POST = route({ access: "public", form }, ({ request, params, body, now }) =>
  redirectAfter(async () => {
    const department = await getDepartment(params.code);
    const flow = await findFlow({ id: body.RelayState }, now);
    if (flow?.config.departmentId === department.id && flow.config.providerType === "saml2") {
      const result = await identityFromSamlResponse(flow.config, department.code, flow, body.SAMLResponse).then(
        (identity) => ({ identity }),
        failureOf,
      );
      const receipt = await depositResult(flow, result);
      if (receipt) return `/api/sso/finish?${new URLSearchParams({ department: department.code, receipt })}`;
    }
    const who = { address: addressOf(request.headers), method: "sso" } as const;
    throw await turnAway(department, who, flowLapsed(), "A SAML response answered no open request.");
  }, params.code),
);

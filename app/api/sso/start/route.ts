import { z } from "zod";
import { getDepartment } from "@/lib/accounts/departments";
import { flag } from "@/lib/common/field-types";
import { route } from "@/lib/http/route";
import { providerType } from "@/lib/sso/config-schema";
import { browserClient } from "@/lib/web/browser-sign-in";
import { redirectAfter, startSso } from "@/lib/web/browser-sso";

const query = z.object({
  department: z.string().optional(),
  providerType,
  returnTo: z.string().optional(),
  reauthenticate: flag.default(false),
});

export const GET = route({ access: "public", query }, ({ request, query }) =>
  redirectAfter(async () => {
    const purpose = query.reauthenticate ? "reauthenticate" : "sign-in";
    return startSso(
      await getDepartment(query.department),
      query.providerType,
      purpose,
      browserClient(request, query.returnTo),
    );
  }, query.department),
);

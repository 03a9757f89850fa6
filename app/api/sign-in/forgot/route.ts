import { z } from "zod";
import { requestPasswordLink } from "@/lib/accounts/issue-link";
import { emailAddress } from "@/lib/common/field-types";
import { addressOf } from "@/lib/http/client-header";
import { route } from "@/lib/http/route";

const body = z.object({ departmentCode: z.string().max(100).optional(), email: emailAddress });

export const POST = route({ access: "own-pages", body }, ({ request, body }) =>
  requestPasswordLink(body.departmentCode, body.email, addressOf(request.headers)),
);

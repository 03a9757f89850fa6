import { beginTotp } from "@/lib/accounts/totp";
import { beginEnrolmentByLink, linkTokenSchema, openLink } from "@/lib/accounts/use-link";
import { addressOf } from "@/lib/http/client-header";
import { route } from "@/lib/http/route";

export const POST = route({ access: "own-pages", body: linkTokenSchema }, async ({ request, body, now }) =>
  beginEnrolmentByLink(await openLink(body.token, addressOf(request.headers), now), beginTotp),
);

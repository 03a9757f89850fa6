import { completeLink, linkAnswersSchema, openLink } from "@/lib/accounts/use-link";
import { addressOf } from "@/lib/http/client-header";
import { route } from "@/lib/http/route";

export const POST = route({ access: "own-pages", body: linkAnswersSchema }, async ({ request, body, now }) => ({
  recoveryCodes: await completeLink(await openLink(body.token, addressOf(request.headers), now), body),
}));

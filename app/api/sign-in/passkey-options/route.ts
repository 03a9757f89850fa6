import { z } from "zod";
import { authenticationOptions } from "@/lib/accounts/passkeys";
import { readCookie } from "@/lib/http/cookies";
import { route } from "@/lib/http/route";
import { db } from "@/lib/platform/database";
import { loadPending } from "@/lib/sign-in/pending";

const body = z.object({ asSecondFactor: z.boolean() });

export const POST = route({ access: "own-pages", body }, async ({ request, body, now }) => {
  const pending = body.asSecondFactor ? await loadPending(readCookie(request.headers, "pending"), now) : null;
  return authenticationOptions(db(), pending?.proof.memberId ?? null, now);
});

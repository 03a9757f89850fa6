import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";
import { endOwnSession } from "@/lib/sessions/own-sessions";
import { setCookie } from "@/lib/web/browser-sign-in";

export const POST = route(account.signOut, async ({ caller }) => {
  await endOwnSession(caller, caller.sessionId);
  if (caller.credentialKind === "cookie") await setCookie("session", "");
});

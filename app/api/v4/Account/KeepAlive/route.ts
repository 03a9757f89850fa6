import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";
import { timeLeft } from "@/lib/sessions/own-sessions";

export const POST = route(account.keepAlive, ({ caller, now }) => timeLeft(caller, now));

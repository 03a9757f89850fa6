import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";
import { timeLeft } from "@/lib/sessions/own-sessions";

export const GET = route(account.me, ({ caller, now }) => ({
  email: caller.email,
  department: caller.departmentCode,
  role: caller.role,
  session: timeLeft(caller, now),
}));

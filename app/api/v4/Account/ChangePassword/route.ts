import { changePassword } from "@/lib/accounts/own-credentials";
import { account } from "@/lib/api/account";
import { route } from "@/lib/http/route";

export const POST = route(account.changePassword, ({ caller, body }) =>
  changePassword(caller, body.currentPassword, body.newPassword),
);

import { connect } from "@/lib/api/connect";
import { fieldRefusal } from "@/lib/common/errors";
import { addressOf } from "@/lib/http/client-header";
import { route } from "@/lib/http/route";
import { signInForToken, tokenAnswer } from "@/lib/http/token-answer";
import { refreshSession } from "@/lib/sign-in/refresh";
import { signInWithPassword } from "@/lib/sign-in/with-password";

export const POST = route(connect.token, async ({ request, body }) => {
  const required = (name: "username" | "password" | "refresh_token"): string => {
    const value = body[name];
    if (value === undefined) throw fieldRefusal(name, `Give ${name} with grant_type=${body.grant_type}.`);
    return value;
  };
  if (body.grant_type === "refresh_token")
    return tokenAnswer(await refreshSession(required("refresh_token"), addressOf(request.headers)));
  const credentials = {
    departmentCode: body.department_code,
    email: required("username"),
    password: required("password"),
  };
  return signInForToken(request, body, (answers, client) => signInWithPassword(credentials, answers, client));
});

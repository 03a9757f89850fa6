import { connect } from "@/lib/api/connect";
import { originOf } from "@/lib/http/client-header";
import { route } from "@/lib/http/route";
import { signInForToken } from "@/lib/http/token-answer";
import { signInWithIdToken } from "@/lib/sign-in/with-sso";

export const POST = route(connect.externalToken, ({ request, body }) =>
  signInForToken(originOf(request.headers), body, (answers, client) =>
    signInWithIdToken(body.department_code, body.external_token, answers, client),
  ),
);

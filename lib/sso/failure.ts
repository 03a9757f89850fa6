import { Refusal } from "../common/errors";

/** The provider answered, and the answer cannot be accepted. `why` is exact, for the admin who has to mend it. */
export function ssoFailure(why: string): Refusal {
  return new Refusal("invalid_grant", `The identity provider's answer was not accepted: ${why.slice(0, 500)}`, {
    cause: "sso_failed",
  });
}

export function providerUnreachable(why: string): Refusal {
  return new Refusal("unavailable", `The identity provider could not be reached: ${why}`, { cause: "sso_unreachable" });
}

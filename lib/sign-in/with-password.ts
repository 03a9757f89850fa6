import { type Account, factsOf, findAccount } from "../accounts/account";
import { findDepartment } from "../accounts/departments";
import { verifyPassword } from "../accounts/password-hash";
import { isWeakPassword } from "../accounts/passwords";
import { throttleRefusal } from "../accounts/throttle";
import { inDepartment } from "../audit/transaction";
import { isRefusal } from "../common/errors";
import { normaliseIdentifier } from "../common/words";
import type { Department } from "../generated/client";
import { db } from "../platform/database";
import type { Rules } from "../policy-store/load";
import { checkSsoOnly } from "../policy/sign-in-rules";
import { approach, turnAway } from "./approach";
import { advanceSignIn } from "./pipeline";
import { failSignIn, invalidGrant, refusalOf, refuseSignIn } from "./refusals";
import type { Answers, Client, Progress } from "./types";

export interface PasswordCredentials {
  departmentCode?: string;
  email: string;
  password: string;
}

/** Returns the account if the password is right. Anything else is counted, audited and thrown. */
async function checkCredentials(
  department: Department,
  { policy }: Rules,
  { email, password }: PasswordCredentials,
  account: Account | undefined,
  address: string | null,
): Promise<Account> {
  const guesser = { departmentId: department.id, email, address };
  const early = await throttleRefusal(db(), guesser, new Date());
  if (early) throw await turnAway(department, { email: account?.email, address, method: "password" }, early);
  if ((await verifyPassword(account?.passwordHash, password)) && account) return account;

  // What was typed for an unknown account stays out of the record: people type passwords into that box.
  return inDepartment<never>(department.id, { email: account?.email ?? null, address }, async (tx) => {
    const throttled = await throttleRefusal(tx.db, guesser, tx.now);
    if (throttled) return refuseSignIn(tx, throttled, "password");
    const current = await findAccount(tx.db, department.id, { email });
    const why = current ? "Wrong password." : "Unknown account.";
    return failSignIn(tx, policy, { email, account: current, method: "password", guessed: "password", why });
  });
}

export async function signInWithPassword(
  given: PasswordCredentials,
  answers: Answers,
  client: Client,
): Promise<Progress> {
  const department = await findDepartment(given.departmentCode);
  if (!department) throw invalidGrant();
  const { address } = client;
  const email = normaliseIdentifier(given.email);
  const known = await findAccount(db(), department.id, { email });
  const facts = known && factsOf(known, new Date());
  const isEmergencyAdmin = facts?.isEmergencyAdmin && !facts.isDisabled && !facts.isLocked;
  const rules = await approach(department, { email: known?.email, address, method: "password", isEmergencyAdmin });

  const account = await checkCredentials(department, rules, { ...given, email }, known, address).catch(
    (error: unknown) => {
      // Under SSO-only, a wrong password gets everyone else's answer, so that it does not reveal the emergency account.
      const usual = checkSsoOnly(rules.policy, {
        ...rules,
        address,
        method: "password",
        member: { isEmergencyAdmin: false },
      });
      throw usual && isRefusal(error) ? refusalOf(usual) : error;
    },
  );

  const strictest = rules.policy.blockCommonPasswords ? rules.policy : rules.trial;
  const proof = {
    memberId: account.id,
    method: "password",
    mfa: "none",
    authenticatedAt: Date.now(),
    passwordChangedAt: account.passwordChangedAt?.getTime(),
    passwordIsWeak:
      strictest?.blockCommonPasswords && (await isWeakPassword(given.password, strictest, account, department)),
  } as const;
  return advanceSignIn({ department, email, proof, answers, client });
}

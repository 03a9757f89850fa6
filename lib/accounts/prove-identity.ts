import { auditRefusal } from "../audit/refusals";
import { inDepartment, type Transaction } from "../audit/transaction";
import { fieldRefusal, Refusal } from "../common/errors";
import { db } from "../platform/database";
import { isRecent } from "../policy/evaluate";
import { type Caller, refuseCaller } from "../sessions/check";
import { type Account, getAccount, isLocked } from "./account";
import { countTowardsLockout } from "./lockout";
import { verifyPassword } from "./password-hash";
import { countFailure, throttleRefusal } from "./throttle";

export async function requireRecentSignIn(caller: Caller, now: Date): Promise<void> {
  if (isRecent(caller.authenticatedAt, now)) return;
  const message = "This needs a sign-in from the last 15 minutes. Sign in again, then repeat it.";
  throw await refuseCaller(caller, new Refusal("reauthentication_required", message));
}

export function withOwnAccount<Result>(
  caller: Caller,
  work: (tx: Transaction, account: Account) => Promise<Result | Refusal>,
): Promise<Result> {
  return inDepartment<Result>(caller.departmentId, caller, async (tx) =>
    work(tx, await getAccount(tx.db, tx.departmentId, { id: caller.memberId })),
  );
}

/** Checks a signed-in member's password under the same throttle and lockout as a sign-in. */
export async function provePassword(caller: Caller, account: Account, password: string, field: string): Promise<void> {
  const early = await throttleRefusal(db(), caller, new Date());
  if (early) throw await refuseCaller(caller, early);
  const matches = await verifyPassword(account.passwordHash, password);
  await withOwnAccount(caller, async (tx, current) => {
    const throttled = await throttleRefusal(tx.db, caller, tx.now);
    if (throttled) return throttled;
    if (matches && !isLocked(current, tx.now)) return;
    await countFailure(tx.db, caller, "password", tx.now);
    await countTowardsLockout(tx, caller.policy, current);
    auditRefusal(tx, { event: "password_check", outcome: "failure", reason: "invalid_grant" });
    return fieldRefusal(
      field,
      "That is not your current password, or the account is locked. Try again.",
      "invalid_grant",
    );
  });
}

/** An open session alone must not change credentials: it takes the password or, failing that, a recent sign-in. */
export async function proveIdentity(caller: Caller, password: string | undefined): Promise<void> {
  const account = await getAccount(db(), caller.departmentId, { id: caller.memberId });
  if (account.passwordHash && password) return provePassword(caller, account, password, "password");
  // Someone who came in by SSO or passkey may have long forgotten a password that still exists.
  if (!account.passwordHash || caller.method !== "password") return requireRecentSignIn(caller, new Date());
  throw fieldRefusal("password", "Enter your current password.");
}

import { type Account, DERIVED_COLUMNS } from "../accounts/account";
import { type CounterReading, countersSql, type Guesser, judgeCounters, throttleKeys } from "../accounts/throttle";
import type { Refusal } from "../common/errors";
import { PREPARED, type Queries } from "../platform/database";
import { type Rules, RULES_COLUMNS, rulesFrom, type RulesRow } from "../policy-store/load";

/** All that a sign-in is judged on. */
export interface Standing {
  rules: Rules;
  account?: Account;
  throttled: Refusal | null;
}

// In one round trip, because at a shift change the trips cost more than the password hashes.
const STANDING = `${PREPARED}
  SELECT ${RULES_COLUMNS}, ${countersSql("$3")} AS counters, m.*, ${DERIVED_COLUMNS}
  FROM (SELECT) one LEFT JOIN "Members" m ON m."departmentId" = $1 AND m.email = $2`;

export async function loadStanding(queries: Queries, guesser: Guesser, now: Date): Promise<Standing> {
  const { departmentId, email } = guesser;
  const [row] = await queries.$queryRawUnsafe<[RulesRow & Account & { counters: CounterReading[] }]>(
    STANDING,
    departmentId,
    email,
    throttleKeys(guesser),
  );
  return {
    rules: await rulesFrom(departmentId, row, queries),
    account: row.id ? row : undefined,
    throttled: judgeCounters(guesser, row.counters, now),
  };
}

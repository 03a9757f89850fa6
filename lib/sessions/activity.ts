import { SECOND } from "../common/time";
import { batched } from "../platform/batch";
import { connections } from "../platform/database";
import { shared } from "../platform/shared";
import type { Caller } from "./check";

// SKIP LOCKED: a row is locked only while it is being ended or marked active, and waiting could deadlock.
const MARK_ACTIVE = `
  WITH touched AS (
    UPDATE "Sessions" SET "lastActivityAt" = $2
    WHERE id IN (SELECT id FROM "Sessions" WHERE id = ANY($1) AND "lastActivityAt" < $2 FOR NO KEY UPDATE SKIP LOCKED)
    RETURNING "memberId")
  UPDATE "Members" SET "activeAt" = $2
  WHERE id IN (
    SELECT id FROM "Members" WHERE id IN (SELECT "memberId" FROM touched) AND "activeAt" < $2::timestamptz - interval '1 hour'
    FOR NO KEY UPDATE SKIP LOCKED)`;

const markActive = shared("session-activity", () =>
  batched(async (sessionIds: string[]) => {
    await connections().sessionPool.query({ name: "mark-active", text: MARK_ACTIVE, values: [sessionIds, new Date()] });
    return () => undefined;
  }),
);

/**
 * Writes sparingly: at most once in a sixtieth of the timeout, and at least every 10 seconds of use.
 * A session may so end that much early, and never late.
 */
export async function recordActivity(caller: Caller, now: Date): Promise<void> {
  const resolution = Math.min(caller.policy.sessionTimeoutMinutes || Infinity, 10) * SECOND;
  if (now.getTime() - caller.lastActivityAt.getTime() < resolution) return;
  await markActive(caller.sessionId);
  caller.lastActivityAt = now;
}

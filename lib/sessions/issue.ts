import { randomUUID } from "node:crypto";
import type { Transaction } from "../audit/transaction";
import { after, DAY, MINUTE, SECOND } from "../common/time";
import type { Session, TokenKind } from "../generated/client";
import { PREPARED } from "../platform/database";
import { givenRows, insertRows } from "../platform/statements";
import { hashToken, randomToken } from "../platform/tokens";
import { evaluateSessionAge, sessionDeadlines, sessionsOverCap } from "../policy/evaluate";
import type { SessionFacts } from "../policy/facts";
import type { Policy } from "../policy/fields";
import { endSessions } from "./end";

export const LONGEST_SESSION = 30 * DAY;

/** What the client gets to hold: a cookie, an access token, or an access token and a refresh token. */
export type Delivery = "cookie" | "access" | "refreshable";

export interface Grant {
  sessionId: string;
  /** The cookie's value or the access token. */
  token: string;
  refreshToken?: string;
  expiresInSeconds: number;
}

function accessLifetime(policy: Policy): number {
  return Math.min(DAY, (policy.sessionTimeoutMinutes || Infinity) * MINUTE);
}

export function issueTokens(
  tx: Transaction,
  policy: Policy,
  session: SessionFacts & { id: string },
  delivery: Delivery,
): Grant {
  const lifetime = Math.min(accessLifetime(policy), sessionDeadlines(policy, session).lifetime - tx.now.getTime());

  const mint = (kind: TokenKind): string => {
    const token = randomToken();
    const expiresAt = kind === "access" ? after(tx.now, lifetime) : null;
    tx.atCommit(insertRows("Tokens"), { hash: hashToken(token), sessionId: session.id, kind, expiresAt });
    return token;
  };
  return {
    sessionId: session.id,
    token: mint(delivery === "cookie" ? "cookie" : "access"),
    refreshToken: delivery === "refreshable" ? mint("refresh") : undefined,
    expiresInSeconds: Math.floor(lifetime / SECOND),
  };
}

const OPEN_SESSIONS = `${PREPARED}
  SELECT id, "createdAt", "lastActivityAt", "expiresAt" FROM "Sessions" WHERE "memberId" = $1 AND "endedAt" IS NULL ORDER BY ordinal`;

const INSERT_SESSION = `
  INSERT INTO "Sessions" (id, "departmentId", "memberId", "isBrowser", method, mfa, address, "userAgent", "createdAt", "authenticatedAt", "lastActivityAt", "expiresAt")
  SELECT id, "departmentId", "memberId", "isBrowser", method, mfa, address, "userAgent", "createdAt", "authenticatedAt", "lastActivityAt", "expiresAt"
  FROM ${givenRows("Sessions")}`;

/** The member's live sessions beyond the cap, with `sessionId` counted among them even if it is not stored yet. */
export async function surplusSessions(
  tx: Transaction,
  policy: Policy,
  memberId: string,
  sessionId: string,
): Promise<{ id: string }[]> {
  if (policy.maxConcurrentSessions === 0) return [];
  const open = await tx.db.$queryRawUnsafe<(SessionFacts & { id: string })[]>(OPEN_SESSIONS, memberId);
  const oldestFirst = open.filter((session) => !evaluateSessionAge(policy, session, tx.now)).map(({ id }) => id);
  return sessionsOverCap(policy, [...new Set([...oldestFirst, sessionId])]).map((id) => ({ id }));
}

export async function openSession(
  tx: Transaction,
  policy: Policy,
  facts: Pick<Session, "memberId" | "method" | "mfa" | "address" | "userAgent" | "authenticatedAt">,
  delivery: Delivery,
  openSessions: number,
): Promise<Grant> {
  const session = {
    ...facts,
    id: randomUUID(),
    departmentId: tx.departmentId,
    isBrowser: delivery === "cookie",
    createdAt: tx.now,
    lastActivityAt: tx.now,
    // With no refresh token the session is over when its one token is, and must stop counting against the cap.
    expiresAt: after(tx.now, delivery === "access" ? accessLifetime(policy) : LONGEST_SESSION),
  };
  if (openSessions >= policy.maxConcurrentSessions)
    await endSessions(tx, await surplusSessions(tx, policy, facts.memberId, session.id), "evicted");
  tx.atCommit(INSERT_SESSION, session);
  return issueTokens(tx, policy, session, delivery);
}

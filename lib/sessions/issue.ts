import { randomUUID } from "node:crypto";
import type { Transaction } from "../audit/transaction";
import { after, DAY, MINUTE, SECOND } from "../common/time";
import type { Session, Token, TokenKind } from "../generated/client";
import { hashToken, randomToken } from "../platform/tokens";
import { sessionDeadlines, sessionsOverCap } from "../policy/evaluate";
import type { SessionFacts } from "../policy/facts";
import type { Policy } from "../policy/fields";
import { endSessions, live } from "./end";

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

export async function issueTokens(
  tx: Transaction,
  policy: Policy,
  session: SessionFacts & { id: string },
  delivery: Delivery,
): Promise<Grant> {
  const lifetime = Math.min(accessLifetime(policy), sessionDeadlines(policy, session).lifetime - tx.now.getTime());
  const rows: Omit<Token, "usedAt">[] = [];
  const mint = (kind: TokenKind): string => {
    const token = randomToken();
    const expiresAt = kind === "access" ? after(tx.now, lifetime) : null;
    rows.push({ hash: hashToken(token), sessionId: session.id, kind, expiresAt });
    return token;
  };
  const grant = {
    sessionId: session.id,
    token: mint(delivery === "cookie" ? "cookie" : "access"),
    refreshToken: delivery === "refreshable" ? mint("refresh") : undefined,
    expiresInSeconds: Math.floor(lifetime / SECOND),
  };
  await tx.db.token.createMany({ data: rows });
  return grant;
}

/** Ends the member's oldest live sessions beyond the cap, and returns their ids. */
export async function enforceSessionCap(tx: Transaction, policy: Policy, memberId: string): Promise<string[]> {
  if (policy.maxConcurrentSessions === 0) return [];
  const oldestFirst = await tx.db.session.findMany({
    where: { memberId, ...live(policy, tx.now) },
    orderBy: { ordinal: "asc" },
    select: { id: true },
  });
  const surplus = sessionsOverCap(policy, oldestFirst);
  await endSessions(tx, surplus, "evicted");
  return surplus.map(({ id }) => id);
}

export async function openSession(
  tx: Transaction,
  policy: Policy,
  facts: Pick<Session, "memberId" | "method" | "mfa" | "address" | "userAgent" | "authenticatedAt">,
  delivery: Delivery,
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
  await tx.db.session.createMany({ data: session });
  await enforceSessionCap(tx, policy, facts.memberId);
  return issueTokens(tx, policy, session, delivery);
}

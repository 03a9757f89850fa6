import { availableParallelism } from "node:os";
import { hash, verify } from "@node-rs/argon2";
import pLimit from "p-limit";
import { Refusal } from "../common/errors";
import { shared } from "../platform/shared";
import { randomToken } from "../platform/tokens";

/** OWASP's parameters for Argon2id, which is the library's default algorithm. */
export const ARGON2 = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

const LONGEST_QUEUE = 1000;

// Each hash takes 19 MiB, so a flood waits in a bounded queue. One of libuv's four threads stays free for files and DNS.
const hashing = shared("hashing", () => pLimit(Math.min(availableParallelism(), 3)));

function queued<Result>(work: () => Promise<Result>): Promise<Result> {
  if (hashing.pendingCount < LONGEST_QUEUE) return hashing(work);
  throw new Refusal("rate_limited", "Too many people are signing in at once. Try again in a few seconds.", {
    retryAfterSeconds: 5,
  });
}

export function hashPassword(password: string): Promise<string> {
  return queued(() => hash(password.normalize("NFC"), ARGON2));
}

/** Takes as long without a hash as with one, so that timing does not show which accounts exist. */
export async function verifyPassword(stored: string | null | undefined, password: string): Promise<boolean> {
  const against = stored ?? (await shared("decoy-hash", () => hash(randomToken(), ARGON2)));
  return queued(() => verify(against, password.normalize("NFC")));
}

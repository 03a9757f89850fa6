import { createHmac, hash, randomBytes, timingSafeEqual } from "node:crypto";

export function randomToken(): string {
  return randomBytes(32).toString("base64url");
}

/** Tokens are long and random, so a fast hash is enough to make a stolen table useless. */
export function hashToken(token: string): string {
  return hash("sha256", token, "base64url");
}

export function sign(key: Buffer | string, ...parts: unknown[]): string {
  return createHmac("sha256", key).update(JSON.stringify(parts)).digest("hex");
}

export function isSameSecret(a: string, b: string): boolean {
  return timingSafeEqual(hash("sha256", a, "buffer"), hash("sha256", b, "buffer"));
}

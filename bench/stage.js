import { spawn, spawnSync } from "node:child_process";
import { createHmac, randomUUID } from "node:crypto";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { hash } from "@node-rs/argon2";
import { EmbeddedDatabase, freePort } from "../cli/database/embedded";
import { ARGON2 } from "../lib/accounts/password-hash";
import { STANDARD_PRESETS } from "../lib/compliance/standards";
import { cli, query, ROOT, scratchFolder, startInstance } from "../tests/support/instance";

export const PASSWORD = "Ladder-truck 41 rolls";
const SECRET = randomUUID();

const scratch = (process.env.GATEHOUSE_SCRATCH = scratchFolder());
const postgres = new EmbeddedDatabase(scratchFolder(), randomUUID());
await postgres.open();
const running = [];

export async function stopServers() {
  await Promise.all(running.splice(0).map((stop) => stop()));
}

export async function strike() {
  await stopServers();
  await postgres.close();
  rmSync(scratch, { recursive: true });
}

async function newDatabase() {
  const name = `bench_${randomUUID().slice(0, 8)}`;
  await query(postgres.url, `CREATE DATABASE ${name}`);
  return postgres.url.replace(/\w+$/, name);
}

const SEED = `
  WITH members AS (
    INSERT INTO "Members" (id, "departmentId", email, name, role, "createdAt", "activeAt", "lastAddress", "passwordHash", "passwordChangedAt", "passwordHistory", "recoveryCodes", "failedAttempts")
    SELECT md5('m' || n), $1, 'm' || n || '@example.org', 'Member ' || n, CASE WHEN n < $5 THEN 'admin' ELSE 'member' END::"Role", now(), now(), '127.0.' || n % 50 || '.1', $4, now(), '{}', '{}', '{}'
    FROM generate_series(0, $2::int - 1) n),
  sessions AS (
    INSERT INTO "Sessions" (id, "departmentId", "memberId", "isBrowser", method, mfa, address, "userAgent", "createdAt", "authenticatedAt", "lastActivityAt", "expiresAt")
    SELECT md5('s' || n), $1, md5('m' || n % $2), false, 'password', 'standard', '127.0.0.1', '', now(), now(), now(), now() + interval '1 day'
    FROM generate_series(0, $3::int - 1) n)
  INSERT INTO "Tokens" (hash, "sessionId", kind, "expiresAt")
  SELECT translate(encode(sha256(('token-' || n)::bytea), 'base64'), '+/=', '-_'), md5('s' || n), 'access', now() + interval '1 day'
  FROM generate_series(0, $3::int - 1) n`;

/** A Gatehouse with a database of its own, under the CJIS preset with a session cap, IP ranges and the CUI marking. */
export async function gatehouse({ sessions = 1000, members = sessions, admins = 1, ranges = 1, policy = {} } = {}) {
  const env = { DATABASE_URL: await newDatabase(), AUTH_SECRET: SECRET, ENCRYPTION_KEY: SECRET, METRICS_TOKEN: SECRET };
  await cli(env, ["department", "create", "--code", "bench", "--name", "Bench"]);
  const sql = (text, values) => query(env.DATABASE_URL, text, values);
  const [{ id }] = await sql('SELECT id FROM "Departments"');
  await sql(SEED, [id, members, sessions, await hash(PASSWORD, ARGON2), admins]);
  await sql("VACUUM ANALYZE");
  // The log is written, as in production, but kept nowhere.
  const server = await startInstance(env, { stdio: ["ignore", "ignore", "pipe"] });
  running.push(server.stop);

  const port = Number(server.env.PORT);
  async function call(path, json, token = "token-0") {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      method: json ? "POST" : "GET",
      body: JSON.stringify(json),
      headers: { authorization: `Bearer ${token}` },
    });
    if (!response.ok) throw new Error(await response.text());
    return response;
  }
  const allowedIpRanges = [
    ...Array.from({ length: ranges - 1 }, (_, n) => `10.${n >> 7}.${(n & 127) * 2}.0/24`),
    "127.0.0.0/8",
  ].join();
  await call("/api/v4/SsoAdmin/SaveSecurityPolicy", {
    ...STANDARD_PRESETS[0].policy,
    maxConcurrentSessions: 3,
    dataClassificationLevel: 1,
    allowedIpRanges,
    ...policy,
  });

  const headers = Array.from({ length: sessions }, (_, n) => `Authorization: Bearer token-${n}`);
  return {
    id,
    port,
    sql,
    call,
    gate: { port, headers, path: "/api/v4/Gate/Check?department=bench", proof: "x-auth-email" },
    policy: { port, headers, path: "/api/v4/SsoAdmin/GetSecurityPolicy", proof: "requireMfa" },
    async megabytes() {
      return (
        /^process_resident_memory_bytes (\d+)/m.exec(await (await call("/metrics", undefined, SECRET)).text())[1] /
        2 ** 20
      );
    },
  };
}

/** Better Auth with 1,000 live sessions on the same PostgreSQL, on node:http and inside Next. */
export async function peer() {
  const cwd = `${ROOT}/bench/peer`;
  const env = {
    DATABASE_URL: await newDatabase(),
    AUTH_SECRET: SECRET,
    NODE_ENV: "production",
    NEXT_TELEMETRY_DISABLED: "1",
  };
  const plain = await startInstance(env, { program: `${cwd}/server.js` });
  running.push(plain.stop);
  await query(
    env.DATABASE_URL,
    `INSERT INTO "user" (id, name, email, "emailVerified") SELECT n, 'Member', n || '@example.org', true FROM generate_series(0, 999) n;
     INSERT INTO session (id, token, "userId", "expiresAt", "updatedAt") SELECT n, 'token-' || n, n, now() + interval '7 days', now() FROM generate_series(0, 999) n;
     ANALYZE`,
  );

  const [next, options, port] = [
    `${ROOT}/node_modules/next/dist/bin/next`,
    { cwd, env: { ...process.env, ...env } },
    await freePort(),
  ];
  const build = spawnSync(process.execPath, [next, "build", "--webpack"], options);
  if (build.status !== 0) throw new Error(`${build.stdout}${build.stderr}`);
  const inNext = spawn(process.execPath, [next, "start", "-H", "127.0.0.1", "-p", String(port)], {
    ...options,
    stdio: "ignore",
  });
  running.push(() => (inNext.kill("SIGKILL"), once(inNext, "close")));
  await sleep(5000);

  const signed = (token) =>
    encodeURIComponent(`${token}.${createHmac("sha256", SECRET).update(token).digest("base64")}`);
  const target = {
    path: "/api/auth/get-session",
    proof: "@example.org",
    headers: Array.from({ length: 1000 }, (_, n) => `Cookie: better-auth.session_token=${signed(`token-${n}`)}`),
  };
  return { plain: { ...target, port: Number(plain.env.PORT) }, inNext: { ...target, port } };
}

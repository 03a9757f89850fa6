import { figure, median, report } from "./compare";
import { type Gatehouse, gatehouse } from "./gatehouse";

// Thirty days of sign-ins, one in ten refused. The hashes are filler: nothing here verifies the chain.
const RECORDS = `
  WITH head AS (UPDATE "AuditHeads" SET sequence = sequence + $1 RETURNING "departmentId", sequence - $1 AS start)
  INSERT INTO "AuditRecords" ("departmentId", sequence, at, event, outcome, actor, address, details, "keyId", hash)
  SELECT "departmentId", start + n, now() - interval '29 days' * (1 - n::float / $1), 'sign_in', CASE WHEN n % 97 < 10 THEN 'refused' ELSE 'success' END,
    'm' || n % $2 || '@example.org', '127.0.' || n % $2 % 50 || '.' || 1 + n / $2 % 3, '{"method":"password","mfa":"none","client":"api"}', 1, md5(n::text) || md5(n::text)
  FROM head, generate_series(1, $1::int) n`;

const WORK: Record<string, [path: string, json?: object]> = {
  Preview: ["SsoAdmin/PreviewSecurityPolicy", { requireMfa: true, allowedIpRanges: "127.0.0.0/20" }],
  Overview: ["SsoAdmin/GetSecurityOverview"],
  "Audit search by member": ["Audit/GetRecords?member=m7@example.org"],
  "Audit search that finds nothing": ["Audit/GetRecords?outcome=failure"],
};

async function department(members: number): Promise<Gatehouse> {
  const server = await gatehouse({ sessions: members, policy: { requireMfa: false } });
  await server.sql(RECORDS, [members * 100, members]);
  await server.sql("VACUUM ANALYZE");
  return server;
}

async function millisecondsFor(server: Gatehouse, path: string, json?: object): Promise<number> {
  const startedAt = performance.now();
  await (await server.call(`/api/v4/${path}`, json)).text();
  return performance.now() - startedAt;
}

async function exportPeak(server: Gatehouse): Promise<{ peak: number; size: number }> {
  let [peak, bytes, sampledAt] = [0, 0, 0];
  for await (const chunk of (await server.call("/api/v4/Audit/Export")).body as AsyncIterable<Uint8Array>) {
    bytes += chunk.length;
    if (performance.now() - sampledAt < 200) continue;
    [peak, sampledAt] = [Math.max(peak, await server.megabytes()), performance.now()];
  }
  return { peak, size: bytes / 2 ** 20 };
}

export async function largeDepartment(): Promise<void> {
  const [large, small] = [await department(10_000), await department(1000)];
  for (const [work, request] of Object.entries(WORK)) {
    const times: [number[], number[]] = [[], []];
    for (let round = 0; round < 8; round++) {
      times[0].push(await millisecondsFor(large, ...request));
      times[1].push(await millisecondsFor(small, ...request));
    }
    const medians: [number, number] = [median(times[0].slice(1)), median(times[1].slice(1))];
    report(`${work}, at ten times the data`, medians, "ms", { atMost: 10 });
  }
  const [big, little] = [await exportPeak(large), await exportPeak(small)];
  const unit = `MB, for files of ${figure(big.size)} and ${figure(little.size)} MB`;
  report("Memory during an export, at ten times the data", [big.peak, little.peak], unit, { atMost: 1.25 });
}

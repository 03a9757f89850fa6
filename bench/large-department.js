import { figure, median, report } from "./load.js";
import { gatehouse } from "./stage.js";

// Thirty days of sign-ins, one in ten refused. The hashes are filler: nothing here verifies the chain.
const RECORDS = `
  WITH head AS (UPDATE "AuditHeads" SET sequence = sequence + $2 RETURNING sequence - $2 AS start)
  INSERT INTO "AuditRecords" ("departmentId", sequence, at, event, outcome, actor, address, details, "keyId", hash)
  SELECT $1, start + n, now() - interval '29 days' * (1 - n::float / $2), 'sign_in', CASE WHEN n % 97 < 10 THEN 'refused' ELSE 'success' END,
    'm' || n % $3 || '@example.org', '127.0.' || n % $3 % 50 || '.' || 1 + n / $3 % 3, '{"method":"password","mfa":"none","client":"api"}', 1, md5(n::text) || md5(n::text)
  FROM head, generate_series(1, $2::int) n`;

async function department(members) {
  const server = await gatehouse({ sessions: members, policy: { requireMfa: false } });
  await server.sql(RECORDS, [server.id, members * 100, members]);
  await server.sql("VACUUM ANALYZE");
  return server;
}

const WORK = {
  Preview: ["SsoAdmin/PreviewSecurityPolicy", { requireMfa: true, allowedIpRanges: "127.0.0.0/20" }],
  Overview: ["SsoAdmin/GetSecurityOverview"],
  "Audit search by member": ["Audit/GetRecords?member=m7@example.org"],
  "Audit search that finds nothing": ["Audit/GetRecords?outcome=failure"],
};

async function exportPeak(server) {
  let [peak, bytes, sampledAt] = [0, 0, 0];
  for await (const chunk of (await server.call("/api/v4/Audit/Export")).body) {
    bytes += chunk.length;
    if (performance.now() - sampledAt < 200) continue;
    [peak, sampledAt] = [Math.max(peak, await server.megabytes()), performance.now()];
  }
  return { peak, size: bytes / 2 ** 20 };
}

export async function largeDepartment() {
  const servers = [await department(10_000), await department(1000)];
  for (const [work, [path, json]] of Object.entries(WORK)) {
    const times = [[], []];
    for (let round = 0; round < 8; round++) {
      for (const [index, server] of servers.entries()) {
        const startedAt = performance.now();
        await (await server.call(`/api/v4/${path}`, json)).text();
        times[index].push(performance.now() - startedAt);
      }
    }
    const [large, small] = times.map((runs) => median(runs.slice(1)));
    report(
      `${work}, at ten times the data`,
      `${figure(large)} against ${figure(small)} ms`,
      figure(large / small),
      "10 or less",
      large <= 10 * small,
    );
  }
  const [large, small] = [await exportPeak(servers[0]), await exportPeak(servers[1])];
  const figures = `peak ${figure(large.peak)} against ${figure(small.peak)} MB, for files of ${figure(large.size)} and ${figure(small.size)} MB`;
  report(
    "Memory during an export, at ten times the data",
    figures,
    figure(large.peak / small.peak),
    "flat (1.25 or less)",
    large.peak <= 1.25 * small.peak,
  );
}

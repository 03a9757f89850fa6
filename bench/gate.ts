import { betterAuth } from "./better-auth";
import { alternate, report } from "./compare";
import { gatehouse } from "./gatehouse";
import { type Target, under } from "./load";

export async function besidePeer(): Promise<void> {
  const [server, peer] = [await gatehouse({ admins: 1000 }), await betterAuth()];
  const { gate, plain } = await alternate({ gate: under(server.gate), plain: under(peer.plain) });
  report("Gate, against the peer on node:http", [gate.rate, plain.rate], "a second", { atLeast: 10 });
  report("Gate p99, against the peer's", [gate.p99, plain.p99], "ms", { atMost: 1 });
  const { policy, inNext } = await alternate({ policy: under(server.policy), inNext: under(peer.inNext) });
  report("GetSecurityPolicy, against the peer in Next", [policy.rate, inNext.rate], "a second", { atLeast: 1.25 });
}

async function withinFifteenPercent(work: string, large: Target, small: Target): Promise<void> {
  const result = await alternate({ large: under(large), small: under(small) });
  report(work, [result.large.rate, result.small.rate], "a second", { atLeast: 0.85 });
}

export async function ranges(): Promise<void> {
  const [many, one] = [await gatehouse({ ranges: 5000 }), await gatehouse()];
  await withinFifteenPercent("Gate, 5,000 ranges against 1", many.gate, one.gate);
}

export async function sessions(): Promise<void> {
  const work = "Gate, 100,000 sessions against 10,000";
  const [{ gate: large }, { gate: small }] = [
    await gatehouse({ sessions: 100_000 }),
    await gatehouse({ sessions: 10_000 }),
  ];
  const thousandOf = (all: Target): Target => ({
    ...all,
    requests: all.requests.filter((_, n) => n % (all.requests.length / 1000) === 0),
  });
  await withinFifteenPercent(`${work}; 1,000 in use`, thousandOf(large), thousandOf(small));
  // Warm means that every session is in use, which takes the large one longer than a round.
  while (large.sent < large.requests.length) await under(large)(1000);
  await withinFifteenPercent(`${work}; all in use`, large, small);
}

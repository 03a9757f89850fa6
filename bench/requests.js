import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { hash, verify } from "@node-rs/argon2";
import { ARGON2 } from "../lib/accounts/password-hash";
import { alternate, CONNECTIONS, figure, load, median, report } from "./load.js";
import { gatehouse, PASSWORD, peer } from "./stage.js";

const under = (target) => (milliseconds) => load(target, sleep(milliseconds));
const rates = (ours, theirs) => `${figure(ours.rate)} against ${figure(theirs.rate)} a second`;

export async function besidePeer() {
  const [ours, theirs] = [await gatehouse({ admins: 1000 }), await peer()];
  const [gate, plain] = await alternate(under(ours.gate), under(theirs.plain));
  const figures = `${rates(gate, plain)}; p99 ${figure(gate.p99)} against ${figure(plain.p99)} ms`;
  report(
    "Gate, against the peer on node:http",
    figures,
    figure(gate.rate / plain.rate),
    "10 or more, lower p99",
    gate.rate >= 10 * plain.rate && gate.p99 < plain.p99,
  );
  const [policy, inNext] = await alternate(under(ours.policy), under(theirs.inNext));
  report(
    "GetSecurityPolicy, against the peer in Next",
    rates(policy, inNext),
    figure(policy.rate / inNext.rate),
    "1.25 or more",
    policy.rate >= 1.25 * inNext.rate,
  );
}

async function withinFifteenPercent(work, large, small) {
  const [big, little] = await alternate(under(large), under(small));
  report(work, rates(big, little), figure(big.rate / little.rate), "0.85 or more", big.rate >= 0.85 * little.rate);
}

export async function ranges() {
  await withinFifteenPercent(
    "Gate, 5,000 ranges against 1",
    (await gatehouse({ ranges: 5000 })).gate,
    (await gatehouse()).gate,
  );
}

export async function sessions() {
  const [large, small] = [await gatehouse({ sessions: 100_000 }), await gatehouse({ sessions: 10_000 })];
  const thousandOf = ({ gate }) => ({
    ...gate,
    headers: gate.headers.filter((_, n) => n % (gate.headers.length / 1000) === 0),
  });
  await withinFifteenPercent(
    "Gate, 100,000 sessions against 10,000; 1,000 in use",
    thousandOf(large),
    thousandOf(small),
  );
  // Warm means that every session is in use, which takes the large one longer than a round.
  while ((large.gate.sent ?? 0) < large.gate.headers.length) await load(large.gate, sleep(1000));
  await withinFifteenPercent("Gate, 100,000 sessions against 10,000; all in use", large.gate, small.gate);
}

const agent = new Agent({ keepAlive: true });

function signIn({ port }, member) {
  const form = {
    grant_type: "password",
    department_code: "bench",
    username: `m${member}@example.org`,
    password: PASSWORD,
    acknowledge_banner: "true",
  };
  return new Promise((resolve, reject) => {
    request({ host: "127.0.0.1", port, agent, method: "POST", path: "/api/v4/connect/token" }, (response) => {
      response
        .resume()
        .on("end", () =>
          response.statusCode === 200 ? resolve() : reject(new Error(`A sign-in got ${response.statusCode}`)),
        );
    })
      .on("error", reject)
      .end(new URLSearchParams(form).toString());
  });
}

const repeating = (work) => async (milliseconds) => {
  const startedAt = performance.now();
  let done = 0;
  const worker = async () => {
    for (; performance.now() - startedAt < milliseconds; done++) await work();
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, worker));
  return { rate: (1000 * done) / (performance.now() - startedAt) };
};

export async function signIns() {
  const server = await gatehouse({ policy: { requireMfa: false } });
  const stored = await hash(PASSWORD, ARGON2);
  let turn = 0;
  const next = () => signIn(server, 1 + (turn++ % 999));
  const [ours, bare] = await alternate(
    repeating(next),
    repeating(() => verify(stored, PASSWORD)),
  );
  report(
    "Password sign-ins, against bare Argon2id",
    rates(ours, bare),
    figure(ours.rate / bare.rate),
    "0.70 or more",
    ours.rate >= 0.7 * bare.rate,
  );

  // The sessions under load belong to other members, whom the cap leaves alone.
  const shift = await gatehouse({ members: 1200, policy: { requireMfa: false } });
  async function shiftChange() {
    const startedAt = performance.now();
    const result = await load(shift.gate, Promise.all(Array.from({ length: 200 }, (_, n) => signIn(shift, 1000 + n))));
    return { ...result, seconds: (performance.now() - startedAt) / 1000 };
  }
  const [quiet, busy] = await alternate(under(shift.gate), shiftChange);
  const figures = `${figure(busy.p99)} against ${figure(quiet.p99)} ms; all were in after ${figure(busy.seconds)} s`;
  report(
    "Gate p99 while 200 members sign in, against quiet",
    figures,
    figure(busy.p99 / quiet.p99),
    "5 or less",
    busy.p99 <= 5 * quiet.p99,
  );
}

export async function memory() {
  const server = await gatehouse({ members: 1200, admins: 1000, policy: { requireMfa: false } });
  const samples = [];
  for (let turn = 0; turn < 40; turn++) {
    const done = sleep(15_000);
    await Promise.all([
      load(turn % 4 ? server.gate : server.policy, done),
      ...Array.from({ length: 20 }, (_, n) => signIn(server, 1000 + ((turn * 20 + n) % 200))),
    ]);
    samples.push(await server.megabytes());
  }
  const [early, late, peak] = [median(samples.slice(8, 16)), median(samples.slice(32)), Math.max(...samples)];
  const figures = `${figure(late)} MB in minutes 9 and 10 against ${figure(early)} in 3 and 4; peak ${figure(peak)}`;
  report(
    "Memory over ten minutes of mixed load",
    figures,
    figure(late / early),
    "flat, under 400 MB",
    late <= 1.1 * early && peak < 400,
  );
}

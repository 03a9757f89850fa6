import { setTimeout as sleep } from "node:timers/promises";
import { median, report } from "./compare";
import { burst, load } from "./load";
import { openToPasswords } from "./sign-ins";

export async function memory(): Promise<void> {
  const server = await openToPasswords(3, 1000);
  const samples: number[] = [];
  for (let turn = 0; turn < 40; turn++) {
    await Promise.all([
      load(turn % 4 ? server.gate : server.policy, sleep(15_000)),
      burst(turn % 2 ? server.tokenSignIn : server.pageSignIn, 20),
    ]);
    samples.push(await server.megabytes());
  }
  const [early, late] = [median(samples.slice(8, 16)), median(samples.slice(32))];
  report("Memory under mixed load, minutes 9 and 10 against 3 and 4", [late, early], "MB", { atMost: 1.1 });
  report("Its highest reading, against the limit", [Math.max(...samples), 400], "MB", { atMost: 1 });
}

import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const resolve = { alias: { "@": import.meta.dirname } };

/** The files that start many processes go first, so that both workers stay busy to the end. */
class SlowFirst extends BaseSequencer {
  sort(files) {
    const isSlow = ({ moduleId }) => Number(/(faults|operator|package|lifecycle|mail)\.test/.test(moduleId));
    return files.toSorted((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    sequence: { sequencer: SlowFirst },
    maxWorkers: 2,
    projects: [
      {
        resolve,
        test: { name: "unit", include: ["lib/**/*.test.ts"], setupFiles: "tests/support/seed.ts", testTimeout: 60_000 },
      },
      {
        resolve,
        test: {
          name: "server",
          include: ["tests/**/*.test.ts"],
          globalSetup: "tests/support/global-setup.ts",
          setupFiles: "tests/support/seed.ts",
          testTimeout: 120_000,
          hookTimeout: 120_000,
          expect: { poll: { timeout: 30_000, interval: 100 } },
        },
      },
    ],
  },
});

import { defineConfig } from "@playwright/test";
import { findChromium } from "./scripts/system-packages.js";

export default defineConfig({
  testDir: "e2e",
  globalSetup: "./tests/support/global-setup.ts",
  fullyParallel: true,
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  use: {
    viewport: { width: 1360, height: 900 },
    actionTimeout: 20_000,
    launchOptions: { executablePath: findChromium(), args: ["--disable-gpu"] },
  },
});

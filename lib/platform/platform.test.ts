import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { batched } from "./batch";
import { deriveKey, openWith, sealWith } from "./cipher";
import { readSettings, SETTING_NAMES } from "./settings";

test("a look-up never gets the answer of a query that began before it", async () => {
  let stored = "live";
  const started = {};
  const hasStarted = new Promise((resolve) => (started.resolve = resolve));
  const lookUp = batched(async () => {
    const seen = stored;
    started.resolve();
    await new Promise((resolve) => setTimeout(resolve, 10));
    return () => seen;
  });
  const early = [lookUp("a"), lookUp("a")];
  await hasStarted;
  stored = "revoked";
  expect(await Promise.all([...early, lookUp("a")])).toEqual(["live", "live", "revoked"]);
});

test("a secret opens only with its key, in its place, unaltered", () => {
  const key = deriveKey("one", "test");
  const sealed = sealWith(key, "secret", "row 1");
  expect(openWith(key, sealed, "row 1")).toBe("secret");
  expect(openWith(key, sealed, "row 2")).toBeNull();
  expect(openWith(deriveKey("two", "test"), sealed, "row 1")).toBeNull();
  expect(openWith(key, sealed.slice(0, -4), "row 1")).toBeNull();
});

test("settings have the contract's defaults", () => {
  expect(readSettings({ PORT: "" })).toMatchObject({
    PORT: 3000,
    HOST: "127.0.0.1",
    APP_URL: "http://localhost:3000",
    DATA_DIR: `${process.cwd()}/.data`,
    TRUSTED_PROXIES: "",
  });
  expect(readSettings({ PORT: " 4000 " }).APP_URL).toBe("http://localhost:4000");
});

test.each(
  Object.entries({
    PORT: "eighty",
    APP_URL: "example.org",
    ENCRYPTION_KEY: "too-short",
    TRUSTED_PROXIES: "10/8",
    DATABASE_URL: "mysql://u:pw@x",
    COOKIE_DOMAIN: "other.test",
    SMTP_URL: "smtp://x",
  }),
)("a bad %s is named", (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(name);
});

test(".env.example lists every setting", () => {
  expect([...readFileSync(".env.example", "utf8").matchAll(/^# ([A-Z_]+)=/gm)].map(([, name]) => name)).toEqual(
    SETTING_NAMES,
  );
});

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import pg from "pg";
import { freePort } from "../../cli/database/embedded";
import { SETTING_NAMES } from "../../lib/platform/settings";

export const ROOT = path.resolve(import.meta.dirname, "../..");
const GATEHOUSE = path.join(ROOT, "dist/gatehouse.js");

/** Removed with the rest of the run's scratch data. */
export const scratchFolder = () => mkdtempSync(path.join(process.env.GATEHOUSE_SCRATCH ?? tmpdir(), "gatehouse-"));

function launch(args, env, { program = GATEHOUSE, cwd = scratchFolder(), ...options } = {}) {
  // A developer's own settings must never point a test at real data.
  const inherited = Object.entries(process.env).filter(([name]) => !SETTING_NAMES.includes(name));
  const child = spawn(process.execPath, [program, ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    ...options,
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) child[stream]?.on("data", (chunk) => (output[stream] += chunk));
  return { child, output, exited: once(child, "close").then(([code]) => code) };
}

export async function cli(env, args, input = "", options = {}) {
  const { child, output, exited } = launch(args, env, options);
  child.stdin.on("error", () => undefined).end(input);
  const code = await exited;
  return { code, ...output };
}

/** Runs the built product as an operator would. */
export async function startInstance(settings, options = {}) {
  const env = { ...settings, PORT: settings.PORT ?? String(await freePort()) };
  const { child, output, exited } = launch(["start"], env, options);
  await new Promise((resolve, reject) => {
    child.stderr.on("data", () => output.stderr.includes("is ready at") && setTimeout(resolve, 20));
    exited.then(() => reject(new Error(output.stderr)));
  });
  const stop = (signal = "SIGTERM") => (child.kill(signal), exited);
  return { url: `http://localhost:${env.PORT}`, env, output, pid: child.pid, stop };
}

export async function query(url, text, values = []) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

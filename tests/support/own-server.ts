import { onTestFinished } from "vitest";
import { startInstance } from "./instance";

/** A server that stops when the test ends. */
export async function startForTest(env, options = {}) {
  const server = await startInstance(env, options);
  onTestFinished(() => server.stop());
  return server;
}

import { randomBytes } from "node:crypto";
import { connectDatabase } from "@/lib/platform/database";
import { query } from "./instance";

export const site = JSON.parse(process.env.GATEHOUSE_TEST ?? "{}");
export const TRUSTED_PROXY = "127.0.0.9";

// Set-up goes through the library, which is much faster than a command for each member.
if (site.env) {
  Object.assign(process.env, site.env, { LOG_LEVEL: "error" });
  connectDatabase(site.env.DATABASE_URL);
}

export const sql = (text, values = []) => query(site.env.DATABASE_URL, text, values);

/** Settings for servers that must not share the run's database. */
export async function separateDatabase(options = "") {
  const name = `test_${randomBytes(6).toString("hex")}`;
  await sql(`CREATE DATABASE ${name} ${options}`);
  return { ...site.env, APP_URL: "", DATABASE_URL: site.env.DATABASE_URL.replace(/\w+$/, name) };
}

import { betterAuth } from "better-auth";
import pg from "pg";

// With the cookie cache off it reads the database on every request, and so revokes at once, as Gatehouse does.
export const auth = betterAuth({
  database: new pg.Pool({ connectionString: process.env.DATABASE_URL }),
  secret: process.env.AUTH_SECRET,
  baseURL: "http://localhost",
  session: { cookieCache: { enabled: false } },
  advanced: { useSecureCookies: false },
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
});

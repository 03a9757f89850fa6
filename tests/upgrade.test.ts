import { expect, test } from "vitest";
import { knownMigrations } from "@/cli/database/migrate";
import { ADMIN, codeAt, handleOn, MEMBER, ok } from "./support/department";
import { outcome } from "./support/http";
import { cli, query, ROOT } from "./support/instance";
import { startForTest } from "./support/own-server";
import { separateDatabase } from "./support/site";

// Written by `gatehouse backup` when its name was the newest migration. Never make it again with newer code.
const BACKUP = `${ROOT}/tests/fixtures/20261220000000_initial.backup`;
const ENCRYPTION_KEY = "the-key-of-the-stored-test-backups-only";
const TOTP_SECRET = "CZ2DD2M2OYPKBBRTIJUAAA3YS3KIGJBN";

test("data stored under the first schema opens whole", async () => {
  const env = { ...(await separateDatabase()), ENCRYPTION_KEY };
  expect(await cli(env, ["restore", BACKUP])).toMatchObject({ code: 0 });
  const department = handleOn("own", (await startForTest(env)).url);
  expect(await query(env.DATABASE_URL, "SELECT id FROM _prisma_migrations")).toHaveLength(knownMigrations().length);

  department.adminToken = await department.tokenOf(ADMIN);
  expect(await department.policy()).toMatchObject({
    version: 1,
    minPasswordLength: 12,
    allowedIpRanges: "127.0.0.0/8",
  });
  expect(outcome(await department.signIn(MEMBER))).toBe("403 mfa_required");
  expect(outcome(await department.signIn(MEMBER, { totp_code: codeAt(TOTP_SECRET, 1) }))).toBe("200");
  expect(await department.audit("event=policy_saved")).toHaveLength(1);
  expect(ok(await department.api("Audit/Verify", {})).intact).toBe(true);
});

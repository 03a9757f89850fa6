import { codeAt, MEMBER, newDepartment, ok, PASSWORD } from "../tests/support/department";
import {
  button,
  dialog,
  enterCode,
  enterPassword,
  expect,
  expectAccessible,
  heading,
  link,
  signIn,
  test,
} from "./support";

const MEMBERS = "/settings/members";

test("an invited member sets a password and a factor, and signs in", async ({ page, browser }) => {
  const department = await newDepartment();
  await signIn(page, department, MEMBERS);
  await department.save({ requireMfa: true });
  await button(page, "Invite a member").click();
  await dialog(page).getByLabel("Email").fill("new@example.org");
  await button(page, "Create invitation").click();
  const invitation = await page.getByLabel("One-time link", { exact: true }).inputValue();

  const theirs = await (await browser.newContext()).newPage();
  await theirs.goto(invitation);
  await theirs.getByLabel("New password").fill(PASSWORD);
  await theirs.getByLabel("Authenticator app", { exact: true }).check();
  const secret = await theirs.getByLabel("Or type this key", { exact: true }).inputValue();
  await expectAccessible(theirs);
  await enterCode(theirs, codeAt(secret));
  await link(theirs, "Go to sign-in").click();
  await enterPassword(theirs, "new@example.org");
  await enterCode(theirs, codeAt(secret, 1));
  await expect(heading(theirs)).toHaveText("Your account");
  await theirs.goto(invitation);
  await expect(heading(theirs)).toHaveText("This link no longer works");
});

test("an admin finds and manages a member, and cannot remove the last admin", async ({ page }) => {
  const department = await newDepartment();
  const token = await department.tokenOf(MEMBER);
  await signIn(page, department, MEMBERS);
  await button(page, /^Manage chief/).click();
  await button(page, "Make member").click();
  await expect(page.getByText("is the last admin")).toBeVisible();
  await expectAccessible(page);
  await page.keyboard.press("Escape");
  await expect(button(page, /^Manage chief/)).toBeFocused();

  await page.getByLabel("Name or email").fill("DISPATCH");
  await button(page, "Search").click();
  await expect(page.getByText("1 member", { exact: true })).toBeVisible();
  await button(page, /^Manage/).click();
  await button(page, "MFA link").click();
  await expect(page.getByLabel("One-time link", { exact: true })).toHaveValue(/\/link\//);
  await button(page, "Disable").click();
  await expect(button(page, "Enable")).toBeVisible();
  expect(await department.check(token)).toBe("401 session_revoked");
});

test("a roster of 10,000 is previewed, shows progress, and imports once", async ({ page }) => {
  const department = await newDepartment();
  await signIn(page, department, `${MEMBERS}/import`);
  const rows = Array.from({ length: 10_000 }, (_, index) => `m${index}@example.org;José ${index}`);
  const roster = {
    name: "roster.csv",
    mimeType: "text/csv",
    buffer: Buffer.from(`Email;Name\r\nbroken;X\r\n${rows.join("\r\n")}`, "latin1"),
  };
  await page.getByLabel("Roster file").setInputFiles(roster);
  await expect(page.getByText("10,000 to add, 0 to change, 0 skipped, 1 with errors.")).toBeVisible();
  await expect(page.getByText('Row 2: "broken" is not an email address.')).toBeVisible();
  await expectAccessible(page);
  expect(ok(await department.api("Members/GetMembers")).total).toBe(2);
  await button(page, "Import the rows without errors").click();
  await expect(page.getByRole("progressbar")).toBeVisible();
  await expect(page.getByText("10,000 added")).toBeVisible({ timeout: 90_000 });
  expect(ok(await department.api("Members/GetMembers?search=m9999@")).members[0].name).toBe("José 9999");
  await page.reload();
  await page.getByLabel("Roster file").setInputFiles(roster);
  await expect(page.getByText("0 to add, 0 to change, 10,000 skipped")).toBeVisible();
});

import { ADMIN, MEMBER, newDepartment } from "../tests/support/department";
import {
  beginSignIn,
  button,
  dialog,
  enterPassword,
  expect,
  expectAccessible,
  heading,
  link,
  saveForm,
  signIn,
  test,
} from "./support";

const POLICY = "/settings/security/policy";
const LABELS = [
  "Require multi-factor",
  "Require single sign-on",
  "Idle timeout",
  "Sessions per member",
  "Allowed IP ranges",
  /^Password expiry/,
  "Minimum password length",
  "Require complex",
  /^CUI$/,
];

async function expectForm(page, values) {
  for (const [index, value] of values.entries()) {
    const field = page.getByLabel(LABELS[index]);
    if (typeof value === "boolean") await expect(field).toBeChecked({ checked: value });
    else await expect(field).toHaveValue(String(value));
  }
}

test("each preset fills the form, asks before it is lost, and saves nothing", async ({ page }) => {
  const department = await newDepartment({ sessionTimeoutMinutes: 99 });
  await signIn(page, department, POLICY);
  let asked = 0;
  page.on("dialog", (prompt) => ((asked += 1), prompt.accept()));
  for (const [name, values] of [
    [/^Government/, [true, true, 240, 1, "10.0.0.0/8", 60, 14, true, true]],
    [/^Enterprise/, [true, false, 480, 5, "", 90, 12, true, false]],
    [/^Minimal/, [false, false, 0, 0, "", 0, 0, false, false]],
  ]) {
    await button(page, name).click();
    await expectForm(page, values);
    await page.reload();
    await expectForm(page, [false, false, 99, 0, "", 0, 0, false, false]);
  }
  expect([asked, (await department.policy()).version]).toEqual([3, 1]);
});

test("changes are marked, can be discarded, and last once saved", async ({ page }) => {
  await signIn(page, await newDepartment(), POLICY);
  await page.getByLabel("Require multi-factor").check();
  await expect(page.getByText("2 members have no second factor. See who")).toBeVisible();
  await expect(page.getByText("Changed", { exact: true })).toHaveCount(1);
  await button(page, "Discard changes").click();
  await expect(page.getByText("Changed", { exact: true })).toHaveCount(0);

  await button(page, /^12 hours/).click();
  await page.getByLabel("Sessions per member").fill("101");
  await page.getByLabel("Allowed IP ranges").fill("192.0.2.57/24; banana");
  await button(page, "Review and save").click();
  await expect(page.getByText("Enter a whole number from 0 to 100.")).toBeVisible();
  await expect(page.getByText('"banana" is not an IP address')).toBeVisible();
  await expectAccessible(page);
  await page.getByLabel("Sessions per member").fill("3");
  await page.getByLabel("Allowed IP ranges").fill("192.0.2.57/24");
  await expect(page.getByText("is read as 192.0.2.0/24")).toBeVisible();
  await expect(page.getByText("Not covered")).toBeVisible();
  await button(page, "Add my address").click();
  await page.getByLabel(/^CUI$/).check();
  await saveForm(page);
  await expect(page.getByText("Saved as version 1.")).toBeVisible();
  await expect(page.getByRole("complementary", { name: "Data classification" })).toHaveText("CUI");
  await page.reload();
  await expectForm(page, [false, false, 720, 3, "192.0.2.0/24,127.0.0.1/32", 0, 0, false, true]);
});

test("SSO-only without a provider is an error that links to the SSO page", async ({ page }) => {
  await signIn(page, await newDepartment(), POLICY);
  await page.getByLabel("Require single sign-on").check();
  await button(page, "Review and save").click();
  await expect(page.getByLabel("Require single sign-on")).toBeFocused();
  await expect(link(page.getByRole("alert"), "Set up SSO")).toHaveAttribute("href", "/settings/security/sso");
  await expect(dialog(page)).toHaveCount(0);
});

test("a lock-out is explained and offers its fix", async ({ page }) => {
  const department = await newDepartment();
  await signIn(page, department, POLICY);
  await page.getByLabel("Allowed IP ranges").fill("192.0.2.0/24");
  await saveForm(page);
  await expect(dialog(page).getByText("Nothing is saved yet.")).toBeInViewport();
  await expectAccessible(page);
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await page.route("**/PreviewSecurityPolicy*", (route) => held.then(() => route.continue()));
  await dialog(page).getByLabel("Reason").fill("Station network");
  await button(dialog(page), "Add my address").click();
  await expect(button(dialog(page), "Save")).toBeDisabled();
  release();
  await expect(dialog(page).getByText("Nobody would be blocked")).toBeVisible();
  await expect(dialog(page).getByLabel("Reason")).toHaveValue("Station network");
  await button(dialog(page), "Save").click();
  await expect(page.getByText("Saved as version 1.")).toBeVisible();
  expect((await department.policy()).allowedIpRanges).toBe("192.0.2.0/24,127.0.0.1/32");
});

test("a lock-out needs an acknowledgement, refuses the address, and policy reset recovers", async ({ page }) => {
  const department = await newDepartment();
  await signIn(page, department, POLICY);
  await page.getByLabel("Allowed IP ranges").fill("192.0.2.0/24");
  await saveForm(page);
  await button(dialog(page), "Save anyway").click();
  expect((await department.policy()).version).toBe(0);
  await page.getByLabel("I understand").check();
  await button(dialog(page), "Save anyway").click();
  await expect(heading(page)).toHaveText("Access denied: IP not in allowed range");
  await beginSignIn(page, department, MEMBER);
  await expect(page.getByText("Your address: 127.0.0.1")).toBeVisible();

  expect((await department.cli("policy reset")).code).toBe(0);
  await page.goto(POLICY);
  await expect(page.getByLabel("Allowed IP ranges")).toHaveValue("");
});

test("one admin's save never silently overwrites another's", async ({ page }) => {
  const department = await newDepartment();
  await signIn(page, department, POLICY);
  await page.getByLabel("Idle timeout").fill("60");
  await department.save({ minPasswordLength: 15, sessionTimeoutMinutes: 45 });
  await saveForm(page);
  await expect(page.getByText("another admin saved first")).toBeVisible();
  expect((await department.policy()).sessionTimeoutMinutes).toBe(45);
  await button(dialog(page), "Save").click();
  await expect(page.getByText("Saved as version 2.")).toBeVisible();
  expect(await department.policy()).toMatchObject({ minPasswordLength: 15, sessionTimeoutMinutes: 60 });
});

test("a draft survives re-authentication and the end of a session", async ({ page, context }) => {
  const department = await newDepartment({ dataClassificationLevel: 2, sessionTimeoutMinutes: 60 });
  await signIn(page, department, POLICY);
  await page.getByLabel("Sessions per member").fill("4");
  await department.idle(ADMIN, "2 hours");
  await page.keyboard.press("Tab");
  await expect(page.getByText("sat idle for too long")).toBeVisible({ timeout: 30_000 });
  await enterPassword(page, ADMIN);
  await expect(page.getByLabel("Sessions per member")).toHaveValue("4");

  await department.age(ADMIN, "Sessions", "authenticatedAt", "16 minutes");
  await saveForm(page);
  const [tab] = await Promise.all([context.waitForEvent("page"), link(page, /Confirm it's you/).click()]);
  await enterPassword(tab, ADMIN);
  await expect(heading(tab)).toHaveText("That's you");
  await button(dialog(page), "Save").click();
  await expect(page.getByText("Saved as version 2.")).toBeVisible();
});

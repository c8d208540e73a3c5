// Signing in by the link, the first run, and changing sites and pools. These have a service of
// their own, which starts empty, and they run in order.

import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";

import { SITE_HOST, assertAccessible, newPage, until } from "./harness/index.js";
import { startService } from "./harness/service.js";
import { startSite } from "./harness/site.js";
import { Visitor } from "./harness/visitor.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const WIDE = { width: 1200, height: 800 };

const assertHas = (object, fields) => assert.deepEqual(object, { ...object, ...fields });

describe("managing Stockade from the dashboard", () => {
  let service, token;
  before(async () => {
    service = await startService();
    ({ token } = await service.cli("admin-token"));
    // Small stand-ins for the default pools, which would take minutes of rendering.
    await admin("pools/flip", "PATCH", { target: 2 });
    await admin("pools", "POST", { name: "audio", target: 2 });
    await admin("pools", "POST", { name: "work", target: 16, settings: { memory_kib: "256", span: "100", parts: "2" } });
  });
  after(() => service.stop());

  async function admin(path, method, body) {
    const reply = await fetch(`${service.admin}/api/v1/${path}`, { method, headers: { authorization: `Bearer ${token}` }, body: JSON.stringify(body) });
    assert.ok(reply.ok, await reply.clone().text());
    return reply.json();
  }
  const addSite = (name) => admin("sites", "POST", { name, hosts: ["a.example"] });
  const siteNamed = async (name) => (await admin("sites")).find((site) => site.name === name);
  const poolNamed = async (name) => (await admin("status")).pools.find((pool) => pool.name === name);

  async function open(test, fragment, name = "") {
    const page = await newPage(test, { viewport: WIDE });
    await page.goto(`${service.admin}/${fragment}`);
    await page.getByLabel("Your name").fill(name);
    await page.getByLabel("Admin token").fill(token);
    await press(page, "Sign in");
    await page.getByRole("navigation", { name: "Sections" }).waitFor();
    return page;
  }

  const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();
  const sees = (scope, text) => scope.getByText(text).first().waitFor();
  const copyable = (page, name) => page.getByRole("group", { name, exact: true }).locator("pre").innerText();
  /** The refresh that the timer would bring, without the wait. It ends when the page has been drawn. */
  const refresh = (page) => page.evaluate(() => document.onvisibilitychange());

  /** Checks the page as it stands, wide and light, and then narrow and dark. */
  async function assertPresentable(page, state) {
    await assertAccessible(page, state);
    await Promise.all([page.setViewportSize({ width: 320, height: 640 }), page.emulateMedia({ colorScheme: "dark" })]);
    await assertAccessible(page, `${state}, narrow and dark`);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, state);
    assert.equal(await page.locator("img[src=x]").count(), 0, state);
    await Promise.all([page.setViewportSize(WIDE), page.emulateMedia({ colorScheme: "light" })]);
  }

  it("leads from the start-up link to a verified pass", async (test) => {
    const page = await newPage(test, { viewport: WIDE, permissions: ["clipboard-read", "clipboard-write"] });
    await page.goto(service.signIn);
    await page.getByRole("heading", { name: "Protect your first site" }).waitFor();
    assert.equal(page.url(), `${service.admin}/#start`);

    await page.getByLabel("Name", { exact: true }).fill("shop");
    await page.getByLabel("Hosts").fill("<b>bold</b>");
    await press(page, "Add the site");
    await sees(page, /<b>bold<\/b>.* is not a host/);
    await assertPresentable(page, "a bad host");
    await page.getByLabel("Hosts").fill(`${SITE_HOST}, localhost`);
    await press(page, "Add the site");
    await press(page, "Copy the secret");
    await sees(page, "Copied");
    const secret = await page.evaluate(() => navigator.clipboard.readText());
    assert.equal(await copyable(page, "Example"), `curl ${service.url}/siteverify \\\n  -d response=PASS \\\n  -d secret=${secret}`);
    await sees(page, "Waiting for the first attempt");
    await assertPresentable(page, "the steps");

    await service.stocked("work");
    const shop = await startSite(service.url);
    test.after(() => shop.stop());
    const visitor = new Visitor(await newPage(test), service);
    await visitor.page.goto(shop.page(`<form>${await copyable(page, "Snippet")}</form>`, { wasm: true, workers: true }));
    assert.equal((await service.verify(secret, await visitor.held())).success, true);
    await until("the verdict", () => refresh(page).then(() => page.getByText("shop is protected.").count()));

    await page.reload();
    await sees(page, "The secret was shown once.");
    assert.ok(!(await page.content()).includes(secret));
    assert.equal(await page.getByRole("link", { name: "Upload your own pictures" }).getAttribute("href"), "#upload");
    await page.getByRole("link", { name: "Open the site's page" }).click();
    for (const figure of ["Attempts", "Passed", "Verified"]) await page.locator(`dt:text-is("${figure}") + dd:text-is("1")`).waitFor();

    await page.evaluate((link) => (location.hash = new URL(link).hash), service.signIn);
    await page.waitForURL("**/#sites");
    await page.goBack();
    assert.doesNotMatch(page.url(), /sign-in/);
  });

  it("explains a link that no longer works", async (test) => {
    const page = await newPage(test);
    await fetch(`${service.admin}/api/v1/sign-in`, { method: "POST", body: JSON.stringify({ code: service.signIn.split("=")[1] }) });
    await page.goto(service.signIn);
    await sees(page, "That sign-in link has been used or has expired.");
    assert.equal(page.url(), `${service.admin}/`);
    await assertPresentable(page, "a spent link");
  });

  it("edits a site, and a refresh leaves the typing and the focus alone", async (test) => {
    const { sitekey } = await addSite(MARKUP);
    await admin("pools", "POST", { name: "letters", kind: "collage", target: 2 });
    const page = await open(test, `#sites/${sitekey}/settings`);
    await page.getByLabel("Hosts").fill("b.example *.b.example");
    await page.getByRole("radio", { name: "Puzzle" }).check();
    await page.getByLabel("Another pool").selectOption("letters");
    await press(page, "Add the pool");
    await page.getByRole("group", { name: "Preview of letters" }).getByRole("img").waitFor();
    await press(page, "Take out flip");
    await press(page, "Move letters up");
    await page.getByLabel("Rounds").fill("2/3");
    await page.getByLabel("Partial credit").check();
    const rules = page.getByRole("textbox", { name: "Rules" });
    await rules.fill("[[rule]]\nthen = ");
    await admin(`sites/${sitekey}`, "PATCH", { metered: false });
    await refresh(page);
    await page.keyboard.type('"<b>"');
    await press(page, "Save changes");
    await sees(page, /rules are wrong/);
    await assertPresentable(page, "bad rules");
    await rules.fill('[[rule]]\nthen = "work"');
    await press(page, "Save changes");
    await sees(page, "Saved.");
    assertHas(await siteNamed(MARKUP), {
      hosts: ["b.example", "*.b.example"],
      challenge_mode: "puzzle",
      pools: ["work", "letters", "audio"],
      rounds: { needed: 2, total: 3 },
      rules: '[[rule]]\nthen = "work"',
      partial_credit: true,
      long_work: false,
      metered: false,
    });
    assert.equal(await page.getByLabel("Metering").isChecked(), false);
  });

  it("replaces a secret, corrects the snippet's address and removes the site", async (test) => {
    const { sitekey, secret } = await addSite("doomed");
    const page = await open(test, `#sites/${sitekey}/install`);
    await page.getByLabel("public address").fill("https://captcha.example/guard/");
    assert.match(await copyable(page, "Snippet"), /src="https:\/\/captcha.example\/guard\/widget.js"/);
    await press(page, "Make a new secret");
    await press(page, "Replace the secret");
    await sees(page, "The previous secret works until");
    await refresh(page);
    assert.notEqual(await copyable(page, "Secret"), secret);
    await page.getByLabel("Keep the present secret working").selectOption("No longer");
    await press(page, "Make a new secret");
    await assertPresentable(page, "a confirmation");
    await press(page, "Replace the secret");
    await page.getByText("The previous secret works until").waitFor({ state: "hidden" });

    await page.getByRole("link", { name: "Settings" }).click();
    await press(page, "Remove this site");
    await press(page, "Cancel");
    assert.ok(await siteNamed("doomed"));
    await press(page, "Remove this site");
    await press(page, "Remove the site");
    await page.waitForURL("**/#sites");
    assert.equal(await siteNamed("doomed"), undefined);
  });

  it("filters thousands of sites, and warns of one that does not verify", async (test) => {
    const real = await addSite("forgetful");
    const page = await open(test, "#sites");
    const sites = [real, ...Array.from({ length: 5000 }, (_, at) => ({ ...real, name: `site ${at}`, sitekey: `${at}`, hosts: [`h${at}.example`] }))];
    const reasons = [{ reason: "client-rate", count: 7 }, { reason: `rule ${MARKUP}`, count: 2 }];
    const counts = { ...(await admin(`sites/${real.sitekey}/statistics`)), attempts: 40, saw_puzzle: 10, passed: 30, never_verified: 28, reasons };
    const asked = [];
    await page.route("**/api/v1/sites", (route) => route.fulfill({ json: sites }));
    await page.route("**/statistics?*", (route) => asked.push(route.request().url()) && route.fulfill({ json: counts }));
    await refresh(page);
    await press(page, "Show more");
    await sees(page, "100 of 5,001 sites");
    sites.push({ ...real, name: "a newcomer", sitekey: "new" });
    await refresh(page);
    assert.equal(await page.locator(":focus").innerText(), "site 49");
    await page.getByLabel("Filter sites").fill("H4999.ex");
    assert.deepEqual(await page.getByRole("listitem").getByRole("link").allInnerTexts(), ["site 4999"]);
    await assertPresentable(page, "the list");
    assert.deepEqual(asked, []);

    await page.getByLabel("Filter sites").fill("forget");
    await page.getByRole("link", { name: "forgetful" }).click();
    for (const text of ["does not seem to call siteverify", "25%", "One address made many attempts", `Your rule “${MARKUP}” matched`]) await sees(page, text);
    await assertPresentable(page, "statistics");
    Object.assign(counts, { verified: 10, never_verified: 20 });
    await page.getByLabel("Span").selectOption("Last week");
    await page.getByText("not protected").waitFor({ state: "detached" });
    assert.match(asked.at(-1), /hours=168$/);
  });

  it("adds, edits and removes a pool, with a preview that follows the form", async (test) => {
    const page = await open(test, "#new-pool");
    const [width, preview] = [page.getByLabel("width"), page.getByRole("region", { name: "Preview" })];
    await page.getByLabel("Name", { exact: true }).fill("typed");
    await page.getByLabel("Target").fill("2");
    await page.getByLabel("Kind").selectOption("collage");
    await width.fill("<b>");
    await sees(preview, /width must be a number .*<b>/i);

    const held = [];
    await page.route("**/previews", (route) => (held.length ? route.fallback() : held.push(route)));
    await width.fill("500");
    const stale = await until("the request", () => held[0]);
    await width.fill("600");
    await preview.locator("img[width='600']").first().waitFor();
    await Promise.all([page.waitForEvent("requestfinished", (request) => request === stale.request()), stale.continue()]);
    await refresh(page);
    assert.equal(await preview.locator("img[width='600']").count(), 4);
    await assertPresentable(page, "a new pool");
    await press(page, "Add the pool");

    await page.getByRole("link", { name: "Edit typed" }).click();
    assert.equal(await width.inputValue(), "600");
    await width.fill("");
    await page.getByLabel("match_case").selectOption("On");
    await page.getByLabel("Maximum age").fill("12h");
    await page.getByLabel("Low-water mark").fill("50");
    await press(page, "Save changes");
    await sees(page, "Saved.");
    const pool = await poolNamed("typed");
    assertHas(pool, { target: 2, low_water: 1, max_age_seconds: 43_200 });
    assertHas(pool.settings, { width: "640", match_case: "true" });

    await admin("sites", "POST", { name: "dependent", hosts: ["a.example"], pools: ["typed"] });
    await press(page, "Remove this pool");
    await sees(page, "That leaves dependent with no pool of puzzles");
    await press(page, "Remove it anyway");
    await page.getByRole("region", { name: "Nodes" }).locator(".scroller").focus();
    await refresh(page);
    assert.equal(await page.locator(".scroller:focus").count(), 1);
    assert.equal(await poolNamed("typed"), undefined);
    await assertPresentable(page, "the pools");
  });

  it("says who changed what, and pages back", async (test) => {
    const { sitekey } = await addSite("recorded");
    for (let change = 0; change < 50; change++) await admin(`sites/${sitekey}`, "PATCH", { hosts: [`h${change}.example`] });
    const page = await open(test, `#sites/${sitekey}/settings`, `Zoë ${MARKUP}`);
    await page.getByRole("radio", { name: "Invisible" }).check();
    await press(page, "Save changes");
    await sees(page, "Saved.");
    await page.getByRole("link", { name: "Changes" }).click();
    const latest = page.getByRole("region", { name: "Changes" }).getByRole("listitem").first();
    await sees(latest, `Zoë ${MARKUP} changed the site recorded.`);
    await sees(latest, "Mode went from managed to invisible.");
    await page.getByLabel("Your name").last().fill("Ada");
    await press(page, "Use this name");
    await assertPresentable(page, "changes");
    assert.equal(await page.getByText("added the site recorded").count(), 0);
    await press(page, "Show older changes");
    await sees(page, "added the site recorded");

    await page.goto(`${service.admin}/#sites/${sitekey}/settings`);
    await press(page, "Remove this site");
    await press(page, "Remove the site");
    await until("the record", async () => (await admin("changes?limit=1"))[0].operator === "Ada");
  });
});

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { assertAccessible, newPage, service, site, until } from "./harness/index.js";

async function signIn(test, section = "", options = {}) {
  const [page, { token }] = await Promise.all([newPage(test, options), service.cli("admin-token")]);
  await page.goto(`${service.admin}/${section}`);
  await page.getByLabel("Admin token").fill(token);
  await page.keyboard.press("Enter");
  await page.getByRole("navigation", { name: "Sections" }).waitFor();
  return { page, token };
}

const poolNamed = async (name) => (await service.cli("pool", "list")).find((pool) => pool.name === name);

describe("the dashboard", () => {
  it("shows nothing without the token, and forgets it on signing out", async (test) => {
    const { page } = await signIn(test, "#sites");
    await page.reload();
    await page.getByRole("button", { name: "Sign out" }).click();
    assert.equal(await page.evaluate(() => sessionStorage.length + localStorage.length + document.cookie.length), 0);
    await page.getByLabel("Admin token").fill("güess");
    await page.getByRole("button", { name: "Sign in" }).click();
    await page.getByText("That token is not right.").waitFor();
    assert.equal(await page.getByRole("listitem").count(), 0);
    await assertAccessible(page);
  });

  it("charts a pool, edits its target, advises and previews", async (test) => {
    await service.cli("pool", "set", "charted", "--target", "8", "--set", "width=240");
    const { sitekey } = await service.addSite("--host", "a.example", "--pool", "charted", "--rounds", "1");
    const { challenge } = await until("a challenge", async () => {
      const reply = await service.post("/v1/challenges", { sitekey });
      return reply.ok && reply.json();
    });
    await service.post("/v1/answers", { challenge, answer: await service.reveal(challenge) });

    const { page } = await signIn(test, "#pools");
    await page.getByText(/a real site shows the public starter pictures.* charted/).waitFor();
    const card = page.getByRole("region", { name: "Pool charted" });
    await card.getByRole("definition").getByText("100%").waitFor();
    await card.locator(".chart:has-text('Pass rate') .line[d^=M]").waitFor({ state: "attached" });
    await card.getByRole("img", { name: "Demand over time" }).hover();
    await card.getByText(/handed out [\d.]+\/s/).waitFor();

    await card.getByLabel("Target").fill("999999999");
    await card.getByRole("button", { name: "Save" }).click();
    await card.getByText("the target must be from 0").waitFor();
    await card.getByLabel("Target").fill("12");
    await card.getByRole("button", { name: "Save" }).click();
    await card.getByText("The target is 12.").waitFor();
    assert.equal((await poolNamed("charted")).target, 12);

    await card.getByRole("button", { name: "Advise" }).click();
    await card.getByText("too little to advise on").waitFor();
    await card.getByLabel("What-if peak/s").fill("5");
    await card.getByRole("button", { name: "Advise" }).click();
    await card.getByRole("button", { name: /^Use \d/ }).waitFor();
    await card.getByLabel("Sizing").selectOption("Automatic");
    await card.getByLabel("Maximum").fill("16");
    await card.getByRole("button", { name: "Save" }).click();
    await card.getByText("Saved.").waitFor();
    assert.deepEqual((await poolNamed("charted")).auto, { min: 12, max: 16 });

    await card.getByRole("button", { name: "Preview puzzles" }).click();
    const puzzle = card.getByAltText("A puzzle").nth(3);
    assert.equal(await puzzle.evaluate((image) => image.decode().then(() => image.naturalWidth)), 240);
    assert.ok((await card.locator(".marked circle").count()) >= 4);
    await assertAccessible(page);
  });

  it("shows the library, blocks a picture and takes that back", async (test) => {
    const { page } = await signIn(test, "#library");
    await page.getByRole("button", { name: "Next" }).click();
    await page.getByText("49–96 of").waitFor();
    const first = page.getByRole("listitem").first();
    await until("a thumbnail", () => first.locator("img").evaluate((image) => image.naturalWidth > 0));
    const label = await first.locator("b").innerText();
    await first.getByRole("button", { name: `Block ${label}` }).click();
    await first.getByText("blocked").waitFor();
    assert.equal((await service.cli("status")).library.blocked, 1);

    await page.getByLabel("State").selectOption("Blocked");
    await page.getByText("1–1 of 1").waitFor();
    await assertAccessible(page);
    await page.getByRole("button", { name: `Unblock ${label}` }).click();
    await page.getByText("unblocked").waitFor();
    assert.equal((await service.cli("status")).library.blocked, 0);
  });

  it("lists sites and rotation runs as text, on a small dark screen", async (test) => {
    const name = "<img src=x onerror=alert(1)>";
    await service.cli("site", "add", name, "--host", "a.example", "--pool", "flip");
    await service.cli("library", "rotate");
    const { page } = await signIn(test, "#sites", { viewport: { width: 360, height: 640 }, colorScheme: "dark" });
    await page.getByLabel("Filter sites").fill("onerror");
    await page.getByRole("link", { name }).waitFor();
    await page.getByRole("link", { name: "Rotation" }).click();
    await page.getByRole("cell", { name: "command" }).first().waitFor();
    await assertAccessible(page);
    await page.getByRole("link", { name: "Pools" }).click();
    await page.getByRole("region", { name: "Nodes" }).waitFor();
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  });

  it("takes no request from another site's page, even one that knows the token", async (test) => {
    const { page, token } = await signIn(test, "#sites");
    const before = (await poolNamed("flip")).target;
    await page.goto(site.page("<p>Elsewhere</p>", { strict: false }));
    const change = { method: "PATCH", headers: { authorization: `Bearer ${token}` }, body: '{"target":1}' };
    const attempt = ([url, change]) => fetch(url, change).then(() => "sent", () => "refused");
    assert.equal(await page.evaluate(attempt, [`${service.admin}/api/v1/pools/flip`, change]), "refused");
    assert.equal((await poolNamed("flip")).target, before);
  });
});

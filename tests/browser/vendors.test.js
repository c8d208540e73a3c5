// The browser APIs of reCAPTCHA v2, hCaptcha and Turnstile.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { container, keys, newVisitor, scriptTag, service, site, visit } from "./harness/index.js";
import { RECORDER, called } from "./harness/recorder.js";

const VENDORS = [
  { path: "/recaptcha/api.js", global: "grecaptcha", name: "g-recaptcha", id: "number" },
  { path: "/1/api.js", global: "hcaptcha", name: "h-captcha", id: "string" },
  { path: "/turnstile/v0/api.js", global: "turnstile", name: "cf-turnstile", id: "string" },
];

const CALLBACKS = 'data-callback="passed" data-expired-callback="expired" data-error-callback="failed"';

describe("vendors' browser APIs", { concurrency: 2 }, () => {
  for (const { path, global, name, id } of VENDORS) {
    it(`${global} renders by class, with data- options and callbacks`, async (test) => {
      const attributes = `${CALLBACKS} data-theme="dark" data-size="compact" data-tabindex="3"`;
      const body = `${RECORDER}${scriptTag(`${path}?hl=es`)}<form>${container(attributes, keys.passing, name)}</form>`;
      const { page, checkbox } = await newVisitor(test);
      await page.clock.install();
      await page.goto(site.page(body));
      await page.getByRole("checkbox", { name: "Soy una persona" }).click();
      const [token] = await called(page, "passed");
      assert.equal(await page.evaluate(`new FormData(document.forms[0]).get("${name}-response")`), token);
      assert.equal(await page.evaluate(`${global}.getResponse()`), token);
      assert.equal(await checkbox.getAttribute("tabindex"), "3");
      assert.equal(await page.locator(".dark[data-size=compact]").count(), 1);
      await page.clock.fastForward("10:00");
      await called(page, "expired");
      assert.equal(await page.evaluate(`${global}.getResponse()`), "");
      assert.equal(await page.evaluate(`${global}.isExpired()`), true);
    });

    it(`${global} renders explicitly after onload, and executes invisibly`, async (test) => {
      const script = scriptTag(`${path}?onload=loaded&render=explicit`);
      const { page, checkbox } = await visit(test, site.page(RECORDER + script + container('id="box"', keys.passing, name)));
      await called(page, "loaded");
      assert.equal(await page.locator("#box > *").count(), 0);
      const render = (options) => page.evaluate(`window.id = ${global}.render("box", ${options})`);
      assert.equal(typeof (await render('{ size: "invisible", callback: passed }')), id);
      assert.equal(await checkbox.count(), 0);
      await page.evaluate(`${global}.ready(() => ${global}.execute(id))`);
      const [token] = await called(page, "passed");
      assert.equal(await page.evaluate(`${global}.getResponse(id)`), token);
      await page.evaluate(`${global}.reset(id)`);
      assert.equal(await page.locator(`[name=${name}-response]`).inputValue(), "");

      await render('{ sitekey: "mistyped", "error-callback": failed }');
      await checkbox.click();
      assert.deepEqual(await called(page, "failed"), global === "turnstile" ? ["110100", "unknown-site"] : ["unknown-site"]);
    });
  }

  it("grecaptcha binds to a submit button, and holds the form back for the puzzle", async (test) => {
    const button = `<button class="g-recaptcha" data-sitekey="${keys.shop.sitekey}" ${CALLBACKS}>Send</button>`;
    const visitor = await visit(test, site.page(`${RECORDER}${scriptTag("/recaptcha/api.js")}<form>${button}</form>`));
    await visitor.page.locator("#g-recaptcha-response").waitFor({ state: "attached" });
    const token = await visitor.pass(visitor.page.getByRole("button", { name: "Send" }));
    assert.deepEqual(await called(visitor.page, "passed"), [token]);
  });

  it("hcaptcha's async execute rejects on close and resolves on a pass, from a hidden container", async (test) => {
    const body = scriptTag("/1/api.js") + container('data-size="invisible" hidden', keys.shop, "h-captcha");
    const visitor = await visit(test, site.page(body));
    const { page } = visitor;
    const execute = () => page.evaluate("hcaptcha.execute({ async: true }).catch((code) => code)");
    const closed = execute();
    await visitor.puzzle();
    await page.evaluate("hcaptcha.setData(undefined, { rqdata: 'x' }), hcaptcha.close()");
    assert.equal(await closed, "challenge-closed");
    const passed = execute();
    const response = await visitor.solve();
    assert.deepEqual(await passed, { response, key: await page.evaluate("hcaptcha.getRespKey()") });
    assert.equal(await page.locator("[name=g-recaptcha-response]").inputValue(), response);
  });

  it("turnstile takes a selector, action, cData and a field name, and removes itself", async (test) => {
    const { page } = await visit(test, site.page(`${scriptTag("/turnstile/v0/api.js")}<div class="slot"></div>`));
    const options = { sitekey: keys.passing.sitekey, action: "login", cData: "u-1", "response-field-name": "proof" };
    const token = await page.evaluate((options) => window.turnstile.execute(".slot", options), options);
    assert.equal(await page.locator("[name=proof]").inputValue(), token);
    const { action, cdata } = await service.verify(keys.passing.secret, token);
    assert.deepEqual([action, cdata], ["login", "u-1"]);
    await page.evaluate("turnstile.remove('.slot')");
    assert.equal(await page.locator(".slot > *").count(), 0);
  });
});

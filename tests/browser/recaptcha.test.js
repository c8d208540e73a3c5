// reCAPTCHA v3 and Enterprise, and the checkboxes of reCAPTCHA and hCaptcha on sites that set work.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { FAST, container, keys, newVisitor, scriptTag, service, site, visit, workSite } from "./harness/index.js";

const [invisible, risky] = await Promise.all([workSite({ mode: "invisible" }), workSite({ then: "puzzle" })]);
const verify = (token) => service.verify(invisible.secret, token, "/recaptcha/api/siteverify");

describe("reCAPTCHA v3", { concurrency: 2 }, () => {
  for (const [script, api] of [["api.js", "grecaptcha"], ["enterprise.js", "grecaptcha.enterprise"]]) {
    it(`${api}.execute takes a sitekey, needs no container and adds nothing to the page`, async (test) => {
      const { page } = await visit(test, site.page(scriptTag(`/recaptcha/${script}?render=${invisible.sitekey}`), FAST));
      const markup = await page.content();
      const token = await page.evaluate(
        `new Promise((ready) => ${api}.ready(ready)).then(() => ${api}.execute("${invisible.sitekey}", { action: "shop/cart" }))`,
      );
      const { success, action, score } = await verify(token);
      assert.deepEqual([success, action, score], [true, "shop/cart", 0.9]);
      assert.equal(await page.content(), markup);
    });
  }

  it("rejects rather than interrupt the visitor", async (test) => {
    const visitor = await visit(test, site.page(scriptTag(`/recaptcha/api.js?render=${risky.sitekey}`), FAST));
    const execute = ({ sitekey }) => visitor.page.evaluate(`grecaptcha.execute("${sitekey}").catch((code) => code)`);
    assert.equal(await execute(risky), "interaction-required");
    assert.equal(await execute(keys.shop), "interaction-required");
    assert.equal(await execute({ sitekey: "mistyped" }), "unknown-site");
    assert.deepEqual([await visitor.dialog.count(), visitor.sent("/v1/media")], [0, []]);
  });

  it("a rendered widget gives each of two simultaneous actions its own pass", async (test) => {
    const body = scriptTag("/recaptcha/api.js") + container('data-size="invisible"', invisible, "g-recaptcha");
    const { page } = await visit(test, site.page(body, FAST));
    const tokens = await page.evaluate("Promise.all(['a', 'b'].map((action) => grecaptcha.execute(0, { action })))");
    assert.deepEqual((await Promise.all(tokens.map(verify))).map(({ action }) => action), ["a", "b"]);
  });
});

describe("the vendors' checkboxes", { concurrency: 2 }, () => {
  for (const { name, script, path, sitekey, secret } of [
    {
      name: "g-recaptcha", script: "/recaptcha/api.js", path: "/recaptcha/api/siteverify",
      sitekey: "6LeIxAcTAAAAAJcZVRqyHh71UMIEGNQ_MXjiZKhI", secret: "6LeIxAcTAAAAAGG-vFI1TnRWxMZNFuojJ4WifJWe",
    },
    {
      name: "h-captcha", script: "/1/api.js", path: "/siteverify",
      sitekey: "10000000-ffff-ffff-ffff-000000000001", secret: "0x0000000000000000000000000000000000000000",
    },
  ]) {
    it(`${name} waits for a click, and then passes with its vendor's test keys`, async (test) => {
      const visitor = await newVisitor(test);
      await visitor.page.clock.install();
      await visitor.page.goto(site.page(scriptTag(script) + container("", { sitekey }, name)));
      await visitor.page.clock.runFor(5000);
      assert.deepEqual(visitor.requests, []);
      await visitor.checkbox.click();
      assert.equal((await service.verify(secret, await visitor.held(`${name}-response`), path)).success, true);
    });
  }
});

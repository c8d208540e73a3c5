// Unmodified clients of the vendors, pointed at loopback. clients/setup.sh installs Python's.

import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";

import { build } from "esbuild";

import { keys, service, site, until, visit, workSite } from "./harness/index.js";
import { environment, launch } from "./harness/process.js";

const CLIENTS = join(import.meta.dirname, "clients");

/** Starts one of the Python apps, and returns its URL. Each checks its own settings as well. */
async function startApp(test, file, { sitekey, secret } = keys.shop) {
  assert.equal(new URL(service.url).hostname, "127.0.0.1");
  const env = environment({ SERVICE_URL: service.url, SITEKEY: sitekey, SECRET: secret });
  const app = await launch(join(CLIENTS, ".venv/bin/python"), [join(CLIENTS, file)], env, /^http:.*/);
  test.after(app.stop);
  return app.match[0];
}

/** A page that runs one of the JavaScript apps. Their loaders assign a script's URL, which Trusted Types forbid. */
async function appPage(file, { sitekey }, script) {
  const source = service.url + script;
  assert.equal(new URL(source).hostname, "127.0.0.1");
  const bundle = await build({ entryPoints: [join(CLIENTS, file)], bundle: true, minify: true, write: false });
  const body = `<div id="app" data-sitekey="${sitekey}" data-script-source="${source}"></div>
    <script src="${site.script(bundle.outputFiles[0].text)}"></script>`;
  return site.page(body, { strict: false });
}

describe("real clients", { concurrency: 2 }, () => {
  for (const [name, file, field] of [
    ["Flask-WTF", "flask_app.py", "g-recaptcha-response"],
    ["django-turnstile", "django_app.py", "cf-turnstile-response"],
  ]) {
    it(`${name} accepts a solved puzzle, and refuses its pass a second time`, async (test) => {
      const url = await startApp(test, file);
      const visitor = await visit(test, url);
      const { page } = visitor;
      const token = await visitor.pass();
      await page.getByRole("button", { name: "Send" }).click();
      await page.getByText("Accepted").waitFor();

      await page.goto(url);
      await page.locator(`[name=${field}]`).evaluate((node, value) => (node.value = value), token);
      await page.getByRole("button", { name: "Send" }).click();
      await page.getByText("Refused: ['captcha']").waitFor();
    });
  }

  it("on a managed site django-turnstile passes with no click, and Flask-WTF with one", async (test) => {
    const managed = await workSite();
    for (const [file, field] of [["django_app.py", "cf-turnstile-response"], ["flask_app.py", "g-recaptcha-response"]]) {
      const visitor = await visit(test, await startApp(test, file, managed));
      if (file === "flask_app.py") await visitor.checkbox.click();
      await visitor.held(field);
      await visitor.page.getByRole("button", { name: "Send" }).click();
      await visitor.page.getByText("Accepted").waitFor();
    }
  });

  it("@marsidev/react-turnstile passes unseen, executes, meets a puzzle and reports Turnstile's codes", async (test) => {
    const [managed, risky] = await Promise.all([workSite(), workSite({ then: "puzzle" })]);
    const visitor = await visit(test, await appPage("turnstile_app.js", managed, "/turnstile/v0/api.js"));
    const { page } = visitor;
    const next = () => until("an event", () => page.evaluate("app.events.shift()"));
    const verify = (secret, token) => service.verify(secret, token, "/turnstile/v0/siteverify");

    const [event, token] = await next();
    assert.deepEqual([event, (await verify(managed.secret, token)).success], ["success", true]);

    await page.evaluate("app.show({ options: { execution: 'execute', appearance: 'execute', action: 'pay' } })");
    await visitor.checkbox.waitFor({ state: "hidden" });
    await page.evaluate("app.captcha.current.execute()");
    assert.equal((await verify(managed.secret, (await next())[1])).action, "pay");

    await page.evaluate((siteKey) => window.app.show({ siteKey, options: { appearance: "interaction-only" } }), risky.sitekey);
    assert.deepEqual(await next(), ["before-interactive"]);
    const solved = await visitor.pass();
    assert.deepEqual([await next(), await next()], [["after-interactive"], ["success", solved]]);

    await page.evaluate("app.show({ siteKey: 'mistyped' })");
    assert.deepEqual(await next(), ["error", "110100"]);
  });

  for (const script of ["api.js", "enterprise.js"]) {
    it(`recaptcha-v3 gets a scored pass for each action through ${script}`, async (test) => {
      const invisible = await workSite({ mode: "invisible" });
      const { page } = await visit(test, await appPage("v3_app.js", invisible, `/recaptcha/${script}`));
      const [login, cart] = await page.evaluate("Promise.all([app.execute('login'), app.execute('shop/cart')])");
      const verdict = await service.verify(invisible.secret, login, "/recaptcha/api/siteverify");
      assert.deepEqual([verdict.success, verdict.action, verdict.score], [true, "login", 0.9]);
      const event = { token: cart, siteKey: invisible.sitekey, expectedAction: "shop/cart" };
      const reply = await service.post(`/v1/projects/shop/assessments?key=${invisible.secret}`, { event });
      const { tokenProperties, riskAnalysis } = await reply.json();
      assert.deepEqual([tokenProperties.valid, tokenProperties.action, riskAnalysis.score], [true, "shop/cart", 0.9]);
    });
  }

  it("@hcaptcha/react-hcaptcha verifies, resets, executes, reports errors and unmounts", async (test) => {
    const visitor = await visit(test, await appPage("react_app.js", keys.shop, "/1/api.js"));
    const { page } = visitor;

    const token = await visitor.pass();
    assert.deepEqual(await page.evaluate("app.events"), [["open"], ["verify", token]]);
    assert.equal((await service.verify(keys.shop.secret, token)).success, true);

    const executed = page.evaluate("app.captcha.current.resetCaptcha(), app.captcha.current.execute({ async: true })");
    assert.equal(await visitor.solve(), (await executed).response);

    // The component resets the widget on an error, and the visitor must still be told.
    await page.evaluate("app.show({ sitekey: 'mistyped' })");
    await page.getByRole("checkbox", { checked: false }).click();
    await visitor.sees("not set up correctly");
    assert.deepEqual(await page.evaluate("app.events.find(([name]) => name === 'error')"), ["error", "unknown-site"]);

    await page.evaluate("app.unmount()");
    assert.equal(await page.locator("dialog").count(), 0);
  });

  it("the documented form works with JavaScript off", async (test) => {
    const { page } = await visit(test, await startApp(test, "docs_app.py"), { javaScriptEnabled: false });
    const { text } = await service.reveal(await page.locator("[name=challenge]").inputValue());
    assert.ok((await page.getByRole("img").boundingBox()).width > 0);
    await page.getByRole("textbox").fill(text);
    await page.getByRole("button").click();
    await page.getByText("Thank you").waitFor();
  });
});

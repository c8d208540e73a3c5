// Three unmodified clients of the vendors, pointed at loopback. clients/setup.sh installs Python's.

import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";

import { build } from "esbuild";

import { keys, service, site, visit } from "./harness/index.js";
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

  it("@hcaptcha/react-hcaptcha verifies, resets, executes, reports errors and unmounts", async (test) => {
    const bundle = await build({ entryPoints: [join(CLIENTS, "react_app.js")], bundle: true, minify: true, write: false });
    const source = `${service.url}/1/api.js`;
    assert.equal(new URL(source).hostname, "127.0.0.1");
    const body = `<div id="app" data-sitekey="${keys.shop.sitekey}" data-script-source="${source}"></div>
      <script src="${site.script(bundle.outputFiles[0].text)}"></script>`;
    // The component's own loader assigns a script's URL, which Trusted Types forbid.
    const visitor = await visit(test, site.page(body, { strict: false }));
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

// Whatever happens to the page, the form holds a live pass or a widget that can earn one.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { container, formPage, keys, newVisitor, scriptTag, service, site, until, visit } from "./harness/index.js";

const HOUR = 3_600_000;
const FORM = `<form>${container("", keys.passing)}<button type="button">Send</button></form>`;

/** What the first form would send. */
const sent = (page, name = "stockade-response") =>
  page.evaluate((name) => new FormData(document.forms[0]).getAll(name), name);

/** Ticks the box of a test site, and checks that the form sends that pass and no other. */
async function earn({ page }) {
  const verdict = page.waitForResponse("**/v1/answers").then((reply) => reply.json());
  await page.getByRole("checkbox", { checked: false }).click();
  await page.getByRole("checkbox", { checked: true }).waitFor();
  const { token } = await verdict;
  assert.deepEqual(await sent(page), [token]);
  return token;
}

async function assertFresh(visitor) {
  await visitor.page.getByRole("checkbox", { checked: false }).waitFor();
  assert.deepEqual(await sent(visitor.page), [""]);
  return earn(visitor);
}

/** A page that may assign markup, which Trusted Types would forbid. */
const loosePage = (body, path) => site.page(scriptTag(path) + body, { strict: false });
const explicitPage = (body) => loosePage(body, "/widget.js?render=explicit");

describe("a page that changes", { concurrency: 2 }, () => {
  it("markup that arrives later gets a widget, and so does an element that is marked later", async (test) => {
    const visitor = await visit(test, loosePage('<div id="slot"></div>'));
    const { page } = visitor;
    await page.evaluate((markup) => (window.slot.innerHTML = markup), FORM);
    await assertFresh(visitor);
    await page.evaluate((markup) => {
      document.documentElement.replaceChild(new DOMParser().parseFromString(markup, "text/html").body, document.body);
    }, FORM);
    await assertFresh(visitor);
    await page.evaluate(() => (document.body.innerHTML = '<form><div id="late"></div></form>'));
    await page.evaluate((sitekey) => (window.late.dataset.sitekey = sitekey), keys.passing.sitekey);
    await page.evaluate(() => (window.late.className = "stockade"));
    await assertFresh(visitor);
  });

  for (const [change, script] of Object.entries({
    "replaced by its clone": "document.forms[0].replaceWith(document.forms[0].cloneNode(true))",
    "restored from its own markup": "document.body.innerHTML = document.body.innerHTML",
    "morphed back to the server's markup": "document.querySelector('.stockade').replaceChildren()",
    "taken out and put back later": "const [form] = document.forms; form.remove(); setTimeout(() => document.body.append(form), 200)",
    reset: "document.forms[0].reset()",
    "blanked field by field": "for (const field of document.forms[0].elements) field.value = ''",
    "restored by the Back button": "dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }))",
  })) {
    it(`a solved form that is ${change} drops its spent pass`, async (test) => {
      const visitor = await visit(test, loosePage(FORM));
      await earn(visitor);
      await visitor.page.evaluate(`{ ${script} }`);
      await assertFresh(visitor);
    });
  }

  it("a copy of a widget that a script rendered keeps its options and its id", async (test) => {
    const visitor = await visit(test, explicitPage('<form><div id="box"></div></form>'));
    const { page } = visitor;
    await page.evaluate((sitekey) => {
      window.passes = [];
      window.id = window.stockade.render("box", { sitekey, callback: (pass) => window.passes.push(pass) });
    }, keys.passing.sitekey);
    const first = await earn(visitor);
    await page.evaluate("document.forms[0].replaceWith(document.forms[0].cloneNode(true))");
    const second = await assertFresh(visitor);
    assert.deepEqual(await page.evaluate("[...passes, stockade.getResponse(id)]"), [first, second, second]);
  });

  it("a late container that the site then renders itself has the first id", async (test) => {
    const { page, checkbox } = await visit(test, loosePage("<form></form>", "/recaptcha/api.js"));
    await page.evaluate((markup) => (document.forms[0].innerHTML = markup), container('id="box"', keys.passing, "g-recaptcha"));
    await checkbox.waitFor();
    assert.equal(await page.evaluate("grecaptcha.render('box')"), 0);
    assert.deepEqual(await sent(page, "g-recaptcha-response"), [""]);
  });

  it("a copy of a bound button has one empty field, and earns its own pass", async (test) => {
    const button = `<button class="g-recaptcha" data-sitekey="${keys.passing.sitekey}">Send</button>`;
    const { page } = await visit(test, loosePage(`<form>${button}</form>`, "/recaptcha/api.js"));
    for (let copies = 0; copies < 2; copies++) {
      await until("an empty field", async () => `${await sent(page, "g-recaptcha-response")}` === "");
      const [reply] = await Promise.all([page.waitForResponse("**/v1/answers"), page.getByRole("button").click()]);
      const { token } = await reply.json();
      await until("the pass", async () => `${await sent(page, "g-recaptcha-response")}` === token);
      await page.evaluate("document.forms[0].replaceWith(document.forms[0].cloneNode(true))");
    }
  });

  it("a widget that is moved keeps its open puzzle and its pass", async (test) => {
    const visitor = await visit(test, formPage());
    const move = () => visitor.page.evaluate(() => document.body.append(document.forms[0]));
    await visitor.open();
    await move();
    await visitor.page.locator("dialog:modal").waitFor();
    const token = await visitor.solve();
    await move();
    assert.deepEqual(await sent(visitor.page), [token]);
  });

  it("a widget that leaves the page ends its attempt, and one that the site removed stays away", async (test) => {
    const visitor = await visit(test, loosePage(`<form>${container()}</form><form>${container()}</form>`));
    const { page } = visitor;
    await page.evaluate("stockade.remove(document.forms[1].firstChild)");
    await page.evaluate("stockade.execute().catch((code) => (window.ended = code)), 0");
    await visitor.puzzle();
    await page.evaluate("document.forms[0].remove()");
    await page.waitForFunction("window.ended === 'challenge-closed'");
    assert.equal(await visitor.checkbox.count(), 0);
  });

  it("a widget in a shadow root gives its pass to the form around it", async (test) => {
    const visitor = await visit(test, explicitPage("<form></form>"));
    const { page } = visitor;
    // Built before it joins the page, and two roots deep.
    await page.evaluate((sitekey) => {
      const nest = (parent) => parent.attachShadow({ mode: "open" }).appendChild(document.createElement("div"));
      window.outer = document.createElement("div");
      window.box = nest(nest(window.outer));
      window.stockade.render(window.box, { sitekey });
    }, keys.passing.sitekey);
    await page.evaluate("document.forms[0].append(outer)");
    await earn(visitor);
    await page.evaluate("box.remove()");
    await until("the field to go", async () => !(await sent(page)).length);
  });

  it("a form inside a shadow root gets the pass of a slotted widget, and can reset it", async (test) => {
    const visitor = await visit(test, loosePage(`<div id="shell">${container("", keys.passing)}</div>`));
    const { page } = visitor;
    await page.evaluate("shell.attachShadow({ mode: 'open' }).innerHTML = '<form><slot></slot></form>'");
    await visitor.checkbox.click();
    const token = await until("the pass", () => page.evaluate("stockade.getResponse()"));
    assert.equal(await page.evaluate("new FormData(shell.shadowRoot.firstChild).get('stockade-response')"), token);
    await page.evaluate("shell.shadowRoot.firstChild.reset()");
    await page.getByRole("checkbox", { checked: false }).waitFor();
  });

  it("a puzzle from a hidden container stays inside the page's modal, and closes with it", async (test) => {
    const hidden = container('data-size="invisible" hidden');
    const visitor = await visit(test, loosePage(`<div id="modal"><form>${hidden}</form></div>`));
    const { page } = visitor;
    await page.evaluate(() => {
      const { modal } = window;
      addEventListener("pointerdown", ({ target }) => (modal.hidden ||= !modal.contains(target)), true);
      // Some modals go by where the click was instead.
      addEventListener("click", ({ clientY }) => (modal.hidden ||= clientY > modal.getBoundingClientRect().bottom));
      window.stockade.execute();
    });
    await visitor.puzzle();
    await visitor.pointAt([2, 2], { width: 480, height: 360 });
    assert.equal(await page.evaluate("modal.hidden"), false);
    await visitor.button("Undo").click();
    assert.deepEqual([await visitor.solve()], await sent(page));

    await page.evaluate("stockade.execute().catch((code) => (window.ended = code)), 0");
    await visitor.puzzle();
    await page.evaluate("modal.hidden = true");
    await page.waitForFunction("window.ended === 'challenge-closed'");
    assert.equal(await page.locator(":modal").count(), 0);
  });

  for (const [reader, script] of Object.entries({
    "the form": "new FormData(document.forms[0]).get('stockade-response')",
    getResponse: "stockade.getResponse()",
    "a click's handler": `document.querySelector("button").dispatchEvent(new PointerEvent("pointerdown")),
      document.forms[0]["stockade-response"].value`,
  })) {
    it(`${reader} gets no expired pass after the clock jumps with no timer firing`, async (test) => {
      const visitor = await newVisitor(test);
      const { page } = visitor;
      await page.clock.install();
      await page.goto(loosePage(FORM));
      await earn(visitor);
      await page.clock.pauseAt(await page.evaluate(() => Date.now() + 10_000));
      await page.clock.setSystemTime(Date.now() + HOUR);
      assert.equal(await page.evaluate(script), "");
      await page.getByText("The check has expired").waitFor();
    });
  }

  it("a puzzle expires too when the clock jumps", async (test) => {
    const visitor = await newVisitor(test);
    await visitor.page.clock.install();
    await visitor.page.goto(formPage());
    await visitor.open();
    await visitor.page.clock.setSystemTime(Date.now() + HOUR);
    await visitor.sees("This puzzle has expired");
  });

  it("a second copy of the script takes over from one whose global was deleted", async (test) => {
    const visitor = await visit(test, loosePage(FORM));
    await earn(visitor);
    await visitor.page.evaluate("delete window.stockade");
    await visitor.page.addScriptTag({ url: `${service.url}/widget.js` });
    await assertFresh(visitor);
    await visitor.page.evaluate("document.body.innerHTML = document.body.innerHTML");
    await assertFresh(visitor);
  });
});

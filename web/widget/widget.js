// One widget as its site sees it: options, form fields, callbacks and the pass.

import { Attempt } from "./attempt.js";
import { make } from "./dom.js";
import { Frame } from "./frame.js";
import { ALSO_RECAPTCHA, FLAVOUR, PARAMS, callSite } from "./script.js";

const DARK = matchMedia("(prefers-color-scheme: dark)");
/** reCAPTCHA and hCaptcha default to a light theme, and put the pass in a textarea. */
const CLASSIC = FLAVOUR.global.endsWith("captcha");

export class Widget {
  token = "";
  /** Whether the last pass ran out unused. */
  expired = false;
  timer = 0;
  /** Whether the visitor is waiting to see the dialog, or has it open. */
  wanted = false;
  /** @type {{resolve(token: string): void, reject(code: string): void}[]} */
  waiting = [];
  life = new AbortController();
  frame = new Frame({ engage: () => this.engage(), dismiss: () => this.close() });
  attempt = new Attempt(this);

  /**
   * @param {Element} container
   * @param {import("./types.js").Options} options
   * @param {number} number how many widgets came before it
   */
  constructor(container, options, number) {
    this.container = container;
    this.options = { ...options };
    this.id = FLAVOUR.global === "grecaptcha" ? number : `${FLAVOUR.global}-${number}`;
    const { frame, life } = this;
    const bound = container.matches("button,input");
    this.invisible = bound || this.option("size") === "invisible";
    frame.anchor.hidden = this.invisible;
    frame.root.dataset.size = this.option("size");
    frame.check.tabIndex = this.option("tabindex") ?? 0;
    this.paint();
    DARK.addEventListener("change", () => this.paint(), life);
    // The pass on a page that the Back button restores has most likely been spent.
    addEventListener("pageshow", ({ persisted }) => persisted && this.reset(), life);

    const asked = [this.option("hl"), this.option("language"), PARAMS.get("hl")];
    const around = [container.closest("[lang]")?.getAttribute("lang"), ...navigator.languages];
    this.translated = frame.translate([...asked, ...around], this.option("strings"));

    this.fields = this.makeFields(number);
    if (bound) {
      container.after(frame.host, ...this.fields);
      container.addEventListener("click", (event) => {
        event.preventDefault();
        this.execute();
      }, life);
    } else {
      container.replaceChildren(frame.host, ...this.fields);
    }
  }

  /** @param {string} name */
  option(name) {
    return this.options[name] ?? this.container.getAttribute(`data-${name}`) ?? undefined;
  }

  /** @param {number} number */
  makeFields(number) {
    if (`${this.option("response-field")}` === "false") return [];
    const names = [this.option("response-field-name") ?? `${FLAVOUR.container}-response`];
    if (ALSO_RECAPTCHA) names.push("g-recaptcha-response");
    return names.map((name) => {
      const id = number ? `${name}-${number}` : name;
      const field = CLASSIC
        ? make("textarea", name, { name, id })
        : make("input", "", { name, id, type: "hidden" });
      field.style.setProperty("display", "none", "important");
      return field;
    });
  }

  paint() {
    const theme = this.option("theme") ?? (CLASSIC ? "light" : "auto");
    this.frame.root.classList.toggle("dark", theme === "auto" ? DARK.matches : theme === "dark");
  }

  /**
   * What to ask the service for. Options are read afresh, so a site can change them between tries.
   * @param {string} [pool]
   */
  request(pool) {
    return {
      sitekey: this.option("sitekey"),
      pool: pool ?? (this.option("pool") || undefined),
      action: this.option("action") || undefined,
      cdata: this.option("cData") || this.option("cdata") || undefined,
    };
  }

  engage() {
    if (this.token) return;
    this.wanted = true;
    // A puzzle that was put aside is still good, and costs the visitor less than a new one.
    if (!this.attempt.alive) this.attempt.start();
    else if (!this.attempt.busy) this.reveal();
  }

  /** @returns {Promise<string>} the pass */
  execute() {
    // With no checkbox to untick, each call is for another submission and needs its own pass.
    if (this.invisible) this.hold("");
    const outcome = new Promise((resolve, reject) => {
      if (this.token) resolve(this.token);
      else this.waiting.push({ resolve, reject });
    });
    // Most sites use the callback and never look at the promise.
    outcome.catch(() => {});
    this.engage();
    return outcome;
  }

  reveal() {
    if (!this.wanted || this.frame.shown || !this.frame.host.isConnected) return;
    this.frame.show();
    callSite(this.option("open-callback"));
  }

  close() {
    const { shown } = this.frame;
    this.wanted = false;
    this.frame.hide();
    this.refuse("challenge-closed");
    if (shown) callSite(this.option("close-callback"));
  }

  /**
   * @param {string} token
   * @param {number} seconds
   */
  pass(token, seconds) {
    this.rest();
    this.hold(token);
    this.frame.mark("passed", "passed");
    this.timer = setTimeout(() => {
      this.hold("");
      this.expired = true;
      callSite(this.option("expired-callback"));
      this.frame.mark("idle", "lapsed");
    }, seconds * 1000);
    for (const { resolve } of this.waiting.splice(0)) resolve(token);
    callSite(this.option("callback"), token);
  }

  /** The puzzle ran out of time. */
  lapse() {
    this.refuse("challenge-expired");
    this.interrupt(this.option("chalexpired-callback") ?? this.option("timeout-callback"));
  }

  /** @param {string} code */
  report(code) {
    this.refuse(code);
    this.interrupt(this.option("error-callback"), code);
  }

  /**
   * Sites often reset the widget from these callbacks. The visitor must still see the message.
   * @param {unknown} callback
   * @param {string[]} values
   */
  interrupt(callback, ...values) {
    const { wanted } = this;
    callSite(callback, ...values);
    this.wanted = wanted;
  }

  /** @param {string} code */
  refuse(code) {
    for (const { reject } of this.waiting.splice(0)) reject(code);
  }

  /** @param {string} token */
  hold(token) {
    clearTimeout(this.timer);
    this.token = token;
    this.expired = false;
    // The default too, or resetting the form would empty a field whose box is still ticked.
    for (const field of this.fields) field.value = field.defaultValue = token;
  }

  rest() {
    this.wanted = false;
    this.attempt.stop();
    this.frame.hide();
    this.frame.body.replaceChildren();
  }

  reset() {
    this.rest();
    this.attempt.pool = this.attempt.audio = undefined;
    this.hold("");
    this.refuse("challenge-closed");
    this.frame.mark("idle");
  }

  remove() {
    this.reset();
    this.life.abort();
    for (const element of [this.frame.host, ...this.fields]) element.remove();
  }
}

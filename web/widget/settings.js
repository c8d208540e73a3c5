// A widget's options. They are read afresh each time, so a site can change them between tries.

import { CLASSIC, FLAVOUR, PARAMS, callSite } from "./script.js";
import { nearest } from "./tree.js";

/** Turnstile's default, in milliseconds. */
const RETRY_INTERVAL = 8000;
/** Turnstile's two published test keys for a widget that is not shown. */
const UNSEEN_TEST_KEYS = /^[12]x0{20}BB$/;

export class Settings {
  /**
   * @param {Element} container
   * @param {import("./types.js").Options} options
   */
  constructor(container, options) {
    this.container = container;
    this.options = { ...options };
    const bound = container.matches("button,input");
    /** Whether the site wants no checkbox. */
    this.invisible = bound || this.get("size") === "invisible";
    // Sites with no checkbox submit their form from the callback, except under Turnstile.
    const waits = CLASSIC || bound || (this.invisible && FLAVOUR.global !== "turnstile");
    this.startsItself = (this.get("execution") ?? (waits ? "execute" : "render")) === "render";
  }

  /** @param {string} name */
  get(name) {
    const value = this.options[name] ?? this.container.getAttribute(`data-${name}`) ?? undefined;
    return typeof value === "string" ? value.trim() : value;
  }

  /**
   * @param {string} name a callback's
   * @param {unknown[]} values
   */
  call(name, ...values) {
    callSite(this.get(name), ...values);
  }

  get appearance() {
    return UNSEEN_TEST_KEYS.test(this.get("sitekey")) ? "never" : this.get("appearance");
  }

  get retryInterval() {
    return Number(this.get("retry-interval")) || RETRY_INTERVAL;
  }

  /** @returns {string | false} */
  get fieldName() {
    return `${this.get("response-field")}` !== "false" && (this.get("response-field-name") ?? `${FLAVOUR.container}-response`);
  }

  /** Language tags, best first. */
  get languages() {
    const around = nearest(this.container, "[lang]")?.getAttribute("lang");
    return [this.get("hl"), this.get("language"), PARAMS.get("hl"), around, ...navigator.languages];
  }

  /**
   * What to ask the service for.
   * @param {string} [pool]
   */
  request(pool) {
    return {
      sitekey: this.get("sitekey"),
      pool: pool ?? (this.get("pool") || undefined),
      action: this.get("action") || undefined,
      cdata: this.get("cData") || this.get("cdata") || undefined,
    };
  }
}

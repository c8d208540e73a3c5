// One widget as its site sees it: the pass, the callbacks, and when the checkbox shows.

import { Attempt } from "./attempt.js";
import { Deadline } from "./deadline.js";
import { Frame } from "./frame.js";
import { Placement } from "./placement.js";
import { errorArguments } from "./problems.js";
import { CLASSIC, FLAVOUR } from "./script.js";
import { Starter } from "./starter.js";

const DARK = matchMedia("(prefers-color-scheme: dark)");

/** @param {number} number how many widgets came before it */
export const widgetId = (number) => (FLAVOUR.global === "grecaptcha" ? number : `${FLAVOUR.global}-${number}`);

export class Widget {
  token = "";
  /** Whether the last pass ran out unused. */
  expired = false;
  /** Whether the visitor is waiting to see the dialog, or has it open. */
  wanted = false;
  /** Whether the service has set it work, which a `puzzle` site never does. */
  worked = false;
  /** Whether the visitor has been asked to act. */
  interactive = false;
  /** @type {boolean | undefined} Whether it is on the page; undefined until it first has been. */
  present;
  /** @type {{resolve(token: string): void, reject(code: string): void}[]} */
  waiting = [];
  life = new AbortController();
  deadline = new Deadline(() => this.expire());
  frame = new Frame({ engage: () => this.engage(), dismiss: () => this.close() });
  attempt = new Attempt(this);
  starter = new Starter(
    () => this.placement.present,
    () => this.token || this.wanted || this.attempt.alive || this.attempt.start(),
  );

  /**
   * @param {import("./settings.js").Settings} settings
   * @param {number} number how many widgets came before it
   */
  constructor(settings, number) {
    const { frame, life } = this;
    this.settings = settings;
    this.container = settings.container;
    this.number = number;
    this.id = widgetId(number);
    this.sitekey = settings.get("sitekey");
    frame.anchor.classList.toggle("floating", settings.invisible);
    frame.root.dataset.size = settings.get("size");
    frame.check.tabIndex = settings.get("tabindex") ?? 0;
    this.paint();
    DARK.addEventListener("change", () => this.paint(), life);
    this.translated = frame.translate(settings.languages, settings.get("strings"));
    this.placement = new Placement(this.container, frame.host, settings.fieldName, number);
    this.present = this.container.isConnected || undefined;
    if (this.placement.bound) {
      this.container.addEventListener("click", (event) => {
        event.preventDefault();
        this.execute();
      }, life);
    }
    this.reset();
  }

  paint() {
    const theme = this.settings.get("theme") ?? (CLASSIC ? "light" : "auto");
    this.frame.root.classList.toggle("dark", theme === "auto" ? DARK.matches : theme === "dark");
  }

  /** @param {"idle" | "running" | "needed"} stage how far things have come, for `appearance` */
  appear(stage) {
    const { appearance, invisible, startsItself } = this.settings;
    // Work that started by itself has led to a puzzle, and the site will make no call that opens it.
    const stuck = stage === "needed" && startsItself && this.worked && !this.wanted;
    const early = appearance === "interaction-only" ? stage !== "needed" : appearance === "execute" && stage === "idle";
    this.frame.anchor.hidden = (invisible && !stuck) || early || appearance === "never";
  }

  engage() {
    if (this.token) return;
    this.wanted = true;
    if (this.frame.anchor.hidden) this.appear("running");
    // A puzzle is on its way, so its code loads meanwhile. A failure shows when the code is needed.
    if (this.interactive) this.frame.prepareForPuzzles().catch(() => {});
    this.attempt.resume();
  }

  /** @returns {Promise<string>} the pass */
  execute() {
    // With no checkbox to untick, each call is for another submission and needs its own pass.
    if (this.settings.invisible && this.token) {
      this.hold("");
      this.frame.mark("idle");
    }
    const outcome = new Promise((resolve, reject) => {
      if (this.token) resolve(this.token);
      else this.waiting.push({ resolve, reject });
    });
    // Most sites use the callback and never look at the promise.
    outcome.catch(() => {});
    this.engage();
    return outcome;
  }

  /**
   * Only a puzzle can lead on, and the visitor has not asked for one.
   * @param {string} [note] a string's key
   */
  awaitVisitor(note) {
    if (note || this.frame.root.dataset.state !== "idle") this.frame.mark("idle", note);
    this.setInteractive(true);
  }

  /** @param {boolean} interactive */
  setInteractive(interactive) {
    if (interactive === this.interactive) return;
    if (interactive) this.appear("needed");
    this.interactive = interactive;
    this.settings.call(`${interactive ? "before" : "after"}-interactive-callback`);
  }

  reveal() {
    if (!this.wanted || this.frame.shown || !this.frame.host.isConnected) return;
    this.frame.show();
    this.settings.call("open-callback");
  }

  close() {
    const { shown } = this.frame;
    this.wanted = false;
    this.frame.hide();
    this.refuse("challenge-closed");
    if (shown) this.settings.call("close-callback");
  }

  /**
   * @param {string} token
   * @param {number} seconds
   */
  pass(token, seconds) {
    this.rest();
    this.hold(token);
    this.frame.mark("passed", "passed");
    this.deadline.set(seconds);
    for (const { resolve } of this.waiting.splice(0)) resolve(token);
    this.settings.call("callback", token);
  }

  /** The pass ran out. */
  expire() {
    this.hold("");
    this.expired = true;
    // Where work earns the pass, the visitor may have nothing to do.
    this.frame.mark("idle", this.worked ? "" : "lapsed");
    this.refresh("refresh-expired", "lapsed");
    this.settings.call("expired-callback");
  }

  /** The puzzle ran out of time. */
  lapse() {
    this.refuse("challenge-expired");
    this.interrupt(this.settings.get("chalexpired-callback") ? "chalexpired-callback" : "timeout-callback");
  }

  /**
   * @param {"refresh-expired" | "refresh-timeout"} option
   * @param {string} note a string's key
   */
  refresh(option, note) {
    const choice = this.settings.get(option) ?? "auto";
    if (this.wanted || choice === "never") return;
    if (choice === "auto" && this.settings.startsItself) return this.starter.schedule();
    this.frame.mark("idle", note);
    if (choice === "manual") this.appear("needed");
  }

  /** Whether an error is anyone's concern yet: a `puzzle` site's visitor may never tick the box. */
  get engaged() {
    return this.wanted || this.worked || !this.settings.startsItself || FLAVOUR.global === "turnstile";
  }

  /** @param {import("./api.js").Problem} problem */
  report(problem) {
    this.starter.coolDown();
    this.refuse(problem.code);
    if (this.engaged) this.interrupt("error-callback", ...errorArguments(problem));
  }

  /**
   * Follows an error that no dialog shows.
   * @param {string} message a string's key
   * @param {number} wait seconds before another try is of any use
   */
  recover(message, wait) {
    const { settings } = this;
    if (this.wanted || !settings.startsItself || this.life.signal.aborted) return;
    this.frame.mark("idle", this.engaged ? message : "");
    this.appear("needed");
    if (settings.get("retry") === "never" || message === "broken" || message === "denied") return;
    this.starter.schedule(Math.max(settings.retryInterval, wait * 1000));
  }

  /**
   * Sites often reset the widget from these callbacks. The visitor must still see the message.
   * @param {string} callback
   * @param {string[]} values
   */
  interrupt(callback, ...values) {
    const { wanted } = this;
    this.settings.call(callback, ...values);
    this.wanted = wanted;
  }

  /** @param {string} code */
  refuse(code) {
    for (const { reject } of this.waiting.splice(0)) reject(code);
  }

  /** @param {string} token */
  hold(token) {
    this.deadline.clear();
    this.token = token;
    this.expired = false;
    // The default too, for sites that read a textarea's text.
    for (const field of this.placement.fields) field.value = field.defaultValue = token;
  }

  rest() {
    this.wanted = false;
    this.starter.cancel();
    this.attempt.stop();
    this.frame.hide();
    this.frame.body.replaceChildren();
    this.setInteractive(false);
  }

  reset() {
    this.rest();
    this.attempt.pool = this.attempt.audio = undefined;
    this.hold("");
    this.refuse("challenge-closed");
    this.frame.mark("idle");
    this.appear(this.settings.startsItself ? "running" : "idle");
    if (this.settings.startsItself) this.starter.schedule();
  }

  remove() {
    this.reset();
    this.starter.cancel();
    this.life.abort();
    for (const part of this.placement.parts) part.remove();
  }
}

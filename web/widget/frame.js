// A widget's place on the page: the checkbox, and the dialog that it opens.

import { button, icon, make } from "./dom.js";
import { ENGLISH, STYLE } from "./embedded.js";
import { tool } from "./puzzle.js";
import { loadLanguage, speaker } from "./words.js";

// A constructed sheet needs no request, and no exception in a Content-Security-Policy.
const SHEET = new CSSStyleSheet();
SHEET.replaceSync(STYLE);

export class Frame {
  host = make("div", "");
  root = make("div", "root");
  say = speaker(ENGLISH);
  label = make("span", "");
  note = make("p", "note", { role: "status" });
  news = make("p", "unseen", { role: "status" });
  dialog = make("dialog", "", { "aria-describedby": "progress prompt" });
  body = make("div", "");
  /** Whether the dialog is meant to be open: its `close` event also follows `hide`, and late. */
  shown = false;
  /** @type {HTMLElement | undefined} */
  first;

  /** @param {{engage(): void, dismiss(): void}} events */
  constructor({ engage, dismiss }) {
    const { dialog } = this;
    this.dismiss = dismiss;
    this.check = button("check", engage, make("span", "box", {}, icon("tick")), this.label);
    this.check.setAttribute("role", "checkbox");
    const brand = make("span", "brand", { translate: "no" }, icon("logo"), "Stockade");
    this.anchor = make("div", "anchor", {}, this.check, brand, this.note);
    this.root.append(this.anchor, dialog);
    dialog.append(this.body, make("div", "veil"), this.news, make("i", ""));
    dialog.onclose = () => this.shown && !dialog.open && dismiss();
    // The second half of a double click on the checkbox lands on the backdrop.
    dialog.onclick = ({ target, detail }) => {
      if (target === dialog && detail === 1) dismiss();
    };
    // The page's shortcuts, and its own dialogs' Escape, are not meant while this one is open.
    dialog.onkeydown = (event) => event.stopPropagation();
    const shadow = this.host.attachShadow({ mode: "open" });
    shadow.adoptedStyleSheets = [SHEET];
    shadow.append(this.root);
    this.mark("idle");
  }

  /**
   * @param {unknown[]} wishes language tags, best first
   * @param {unknown} overrides
   */
  async translate(wishes, overrides) {
    const { code, rtl, strings } = await loadLanguage(wishes);
    this.say = speaker(strings, overrides);
    this.root.lang = code;
    // Not on the root, so that the checkbox stays on the side where the page puts it.
    this.anchor.dir = this.dialog.dir = rtl ? "rtl" : "ltr";
    this.label.textContent = this.say("human");
    this.dialog.ariaLabel = this.say("title");
    this.dialog.lastChild?.replaceWith(tool(this.say, ["close", this.dismiss]));
  }

  /**
   * @param {"idle" | "working" | "passed"} state
   * @param {string} [note] a string's key
   */
  mark(state, note = "") {
    this.root.dataset.state = state;
    this.check.ariaChecked = `${state === "passed"}`;
    this.note.textContent = this.say(note);
    // The tick and the spinner already say as much to the eye.
    this.note.classList.toggle("unseen", state !== "idle");
    this.news.textContent = state === "working" ? this.say(note) : "";
  }

  /** @param {{view: HTMLElement, first: HTMLElement}} content */
  fill({ view, first }) {
    this.body.replaceChildren(view);
    this.first = first;
    this.mark("idle");
    if (this.shown) first.focus();
  }

  show() {
    // A dialog inside a hidden container would not be drawn, yet would block the page.
    if (!this.host.getClientRects().length) document.body.append(this.host);
    this.shown = true;
    this.dialog.showModal();
    this.first?.focus();
  }

  hide() {
    this.shown = false;
    this.body.querySelector("audio")?.pause();
    this.dialog.close();
  }
}

// What a visitor sees of a widget: the checkbox, and the dialog that it opens.

import { PATIENCE, loadPuzzles, unreachable } from "./api.js";
import { ICONS, button, icon, make, tool } from "./dom.js";
import { ENGLISH, STYLE } from "./embedded.js";
import { ancestry, isDrawn } from "./tree.js";
import { fetchStrings, loadLanguage, speaker } from "./words.js";

/** Milliseconds of hashing after which its progress shows. */
const PROGRESS_DELAY = 1000;
/** While the dialog is open, the page's shortcuts and its modals' ways to close are not meant. */
const PRIVATE_EVENTS = "keydown pointerdown pointerup mousedown mouseup click touchstart touchend focusin";

/** @type {CSSStyleSheet | undefined} */
let sheet;

export class Frame {
  host = make("div", "");
  shadow = this.host.attachShadow({ mode: "open" });
  root = make("div", "root");
  say = speaker(ENGLISH);
  label = make("span", "");
  note = make("p", "note", { role: "status" });
  news = make("p", "unseen", { role: "status" });
  dialog = make("dialog", "", { "aria-describedby": "progress prompt" });
  body = make("div", "");
  /** One for the checkbox, and one for the dialog. */
  meters = [0, 1].map(() => make("div", "meter", { role: "progressbar" }));
  /** When the hashing now under way began. */
  hashingSince = 0;
  /** Whether the dialog is meant to be open: its `close` event also follows `hide`, and late. */
  shown = false;
  /** @type {HTMLElement | undefined} */
  first;
  /** @type {Text | undefined} Keeps the host's place while it is away from a hidden container. */
  home;
  /** @type {Promise<typeof import("./puzzle.js").presentPuzzle> | undefined} */
  puzzles;

  /** @param {{engage(): void, dismiss(): void}} events */
  constructor({ engage, dismiss }) {
    const { dialog, meters } = this;
    this.dismiss = dismiss;
    this.check = button("check", engage, make("span", "box", {}, icon(ICONS.tick)), this.label);
    this.check.setAttribute("role", "checkbox");
    const brand = make("span", "brand", { translate: "no" }, icon(ICONS.logo), "Stockade");
    this.anchor = make("div", "anchor", {}, this.check, brand, this.note, meters[0]);
    this.root.append(this.anchor, dialog);
    dialog.append(this.body, make("div", "veil"), meters[1], this.news, make("i", ""));
    dialog.onclose = () => this.shown && !dialog.open && dismiss();
    // The second half of a double click on the checkbox lands on the backdrop.
    dialog.onclick = ({ target, detail }) => {
      if (target === dialog && detail === 1) dismiss();
    };
    for (const type of PRIVATE_EVENTS.split(" ")) {
      dialog.addEventListener(type, (event) => event.stopPropagation(), { passive: true });
    }
    // A constructed sheet needs no request, and no exception in a Content-Security-Policy.
    if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(STYLE);
    this.shadow.adoptedStyleSheets = [sheet];
    this.shadow.append(this.root);
    this.mark("idle");
  }

  /** Loads the puzzles' code, styles and strings, which most visitors never need. */
  prepareForPuzzles() {
    return (this.puzzles ??= Promise.all([loadPuzzles(), fetchStrings(this.root.lang, PATIENCE)]).then(
      ([{ presentPuzzle, SHEET }, strings]) => {
        this.shadow.adoptedStyleSheets = [...this.shadow.adoptedStyleSheets, SHEET];
        this.say = speaker(strings, this.overrides);
        return presentPuzzle;
      },
      () => {
        this.puzzles = undefined;
        throw unreachable();
      },
    ));
  }

  /**
   * @param {unknown[]} wishes language tags, best first
   * @param {unknown} overrides
   */
  async translate(wishes, overrides) {
    const { code, rtl, strings } = await loadLanguage(wishes);
    this.overrides = overrides;
    this.say = speaker(strings, overrides);
    this.root.lang = code;
    // Not on the root, so that the checkbox stays on the side where the page puts it.
    this.anchor.dir = this.dialog.dir = rtl ? "rtl" : "ltr";
    this.label.textContent = this.say("human");
    this.dialog.ariaLabel = this.say("title");
    for (const meter of this.meters) meter.ariaLabel = this.say("working");
    this.dialog.lastChild?.replaceWith(tool(this.say("close"), ICONS.close, this.dismiss));
  }

  /**
   * @param {"idle" | "working" | "waiting" | "passed"} state "waiting" leaves the dialog usable
   * @param {string} [note] a string's key
   */
  mark(state, note = "") {
    this.root.dataset.state = state;
    this.root.classList.remove("slow");
    this.hashingSince = 0;
    this.check.ariaChecked = `${state === "passed"}`;
    this.note.textContent = this.say((this.note.dataset.key = note));
    // The tick and the spinner already say as much to the eye.
    this.note.classList.toggle("unseen", state !== "idle");
    this.news.textContent = state === "working" ? this.say(note) : "";
  }

  showWorking() {
    if (this.root.dataset.state === "idle") this.mark("working", "working");
  }

  /** @param {number} share from 0 to 1 */
  showProgress(share) {
    this.showWorking();
    this.hashingSince ||= performance.now();
    if (performance.now() - this.hashingSince > PROGRESS_DELAY) this.root.classList.add("slow");
    const percent = `${Math.floor(share * 100)}`;
    for (const meter of this.meters.filter(({ ariaValueNow }) => ariaValueNow !== percent)) {
      meter.ariaValueNow = percent;
      meter.style.setProperty("--done", `${percent}%`);
    }
  }

  /** @param {{view: HTMLElement, first: HTMLElement}} content */
  fill({ view, first }) {
    this.body.replaceChildren(view);
    this.first = first;
    this.mark("idle");
    if (this.shown) first.focus();
  }

  show() {
    if (!isDrawn(this.host)) this.leaveHiding();
    this.shown = true;
    this.dialog.showModal();
    this.first?.focus();
  }

  /**
   * A dialog inside a hidden container would not be drawn, yet would block the page. It moves no
   * further out than it must, so that a modal around it still counts it as its own.
   */
  leaveHiding() {
    const { host } = this;
    const around = ancestry(host).slice(1);
    host.before((this.home = new Text()));
    host.style.position = "absolute";
    this.anchor.style.display = "none";
    for (const parent of around.filter(isDrawn)) {
      parent.append(host);
      if (isDrawn(host)) return;
    }
  }

  hide() {
    this.shown = false;
    this.body.querySelector("audio")?.pause();
    this.dialog.close();
    if (!this.home) return;
    this.host.remove();
    this.home.replaceWith(this.host);
    this.host.style.position = this.anchor.style.display = "";
    this.home = undefined;
  }

  /** A page that hides an open dialog stays blocked by it, and one that moves it ends its modality. */
  mend() {
    if (!this.shown || !this.dialog.open) return;
    if (!isDrawn(this.host)) this.dismiss();
    else if (!this.dialog.matches(":modal")) {
      this.dialog.close();
      this.show();
    }
  }
}

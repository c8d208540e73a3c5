// The record of who changed what, newest first.

import { api, operator } from "./api.js";
import { describeChange } from "./change-words.js";
import { button, h, note, pageTitle } from "./dom.js";
import { moment } from "./format.js";
import { actionForm, failure, labelled } from "./forms.js";
import { keyed, redraw } from "./redraw.js";

const PAGE = 50;

/** @returns {DashboardView} */
export function changesView() {
  /** @type {RecordedChange[]} */
  let changes = [];
  const [list, outcome] = [h("ol", { className: "changes" }), h("p", { className: "result", role: "status" })];
  const empty = Object.assign(note("Nothing has been changed yet."), { hidden: true });
  const older = button("Show older changes", () => showOlder().then(() => outcome.replaceChildren(), (error) => outcome.replaceChildren(failure(error))));
  const footer = h("div", { className: "actions", hidden: true }, older, outcome);

  /** A page of changes. One more is asked for, to learn whether it is the last. */
  async function fetchPage(before = "") {
    /** @type {RecordedChange[]} */
    const found = await api(`changes?limit=${PAGE + 1}${before}`);
    return { page: found.slice(0, PAGE), isLast: found.length <= PAGE };
  }

  function show(/** @type {RecordedChange[]} */ fetched) {
    changes = [...new Map([...changes, ...fetched].map((change) => [change.id, change])).values()].sort((one, other) => other.id - one.id);
    redraw(list, ...changes.map(entry));
    empty.hidden = changes.length > 0;
  }

  async function showOlder() {
    const { page, isLast } = await fetchPage(`&before=${changes.at(-1)?.id}`);
    show(page);
    /** @type {HTMLElement | null} */ (list.querySelector(`[data-key="${page[0]?.id}"]`))?.focus();
    footer.hidden = isLast;
  }

  async function refresh() {
    const { page, isLast } = await fetchPage();
    // A page that does not reach back to what is shown would leave a gap, so the list starts again from it.
    if (!page.some(({ id }) => id === changes[0]?.id)) [changes, footer.hidden] = [[], isLast];
    show(page);
  }

  const record = h("section", { className: "card", ariaLabel: "Changes" }, list, empty, footer);
  return { element: h("div", { className: "narrow" }, pageTitle("Changes"), nameForm(), record), refresh };
}

function nameForm() {
  const name = h("input", { value: operator.get() ?? "", maxLength: 64, autocomplete: "name" });
  const hint = "Everyone shares one token, so this is how the record tells you apart. Nothing checks it.";
  const form = actionForm("Use this name", [labelled("Your name", name, hint)], async () => {
    operator.set(name.value.trim());
    return `Your changes from this tab are recorded as ${operator.get() || "admin"}.`;
  });
  form.className = "card";
  return form;
}

function entry(/** @type {RecordedChange} */ change) {
  const { summary, details } = describeChange(change);
  const when = h("time", { dateTime: change.at, title: new Date(change.at).toString() }, moment(change.at));
  const source = h("small", {}, change.via === "command" ? "by command" : "by dashboard or API");
  const what = h("div", {}, h("p", {}, h("b", {}, h("bdi", {}, change.operator)), " ", ...summary, "."), ...details);
  return keyed(change.id, h("li", { tabIndex: -1 }, what, h("div", {}, when, source)));
}

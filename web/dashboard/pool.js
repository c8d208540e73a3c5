// The page that adds a pool, or changes or removes one.

import { api } from "./api.js";
import { button, card, h, link, note, pageTitle } from "./dom.js";
import { count, counted, sentence, timeSpan } from "./format.js";
import { actionForm, confirmThen, differences, failure, labelled, textInput } from "./forms.js";
import { livePreview, settingFields } from "./pool-settings.js";

/** What the server gives a pool that names none of these. */
const NEW_POOL = { kind: "flip", target: 1000, low_water_percent: 25, max_age: "7d" };
const NAMED_SITES = 5;

/** @type {(name?: string) => DashboardView} */
export function poolView(name) {
  const element = h("div");
  const back = link("All pools", "#pools", "back");
  async function refresh() {
    /** @type {[ServiceStatus, PuzzleKind[] | false]} */
    const [{ pools }, kinds] = await Promise.all([api("status"), !element.hasChildNodes() && api("kinds")]);
    // Built once, so that a refresh cannot touch what is being typed.
    if (!kinds || element.hasChildNodes()) return;
    const pool = pools.find((one) => one.name === name);
    if (name && !pool) return element.append(back, pageTitle("No such pool"), note("It may have been removed."));
    const { form, preview } = poolForm(kinds, pool);
    const columns = h("div", { className: "columns follows" }, h("div", {}, form, pool ? removal(pool, pools) : ""), preview);
    element.append(back, pageTitle(pool ? `Pool ${pool.name}` : "Add a pool"), columns);
  }
  return { element, refresh };
}

/** @type {(kinds: PuzzleKind[], pool?: PoolStatus) => { form: HTMLElement, preview: HTMLElement }} */
function poolForm(kinds, pool) {
  // A pool cannot change between work and puzzles.
  const choices = kinds.filter((one) => !pool || (one.name === "work") === (pool.kind === "work"));
  const name = textInput({ required: true, maxLength: 64 });
  const kind = h("select", { oninput: showKind }, ...choices.map((one) => h("option", {}, one.name)));
  kind.value = pool?.kind ?? NEW_POOL.kind;
  const target = h("input", { type: "number", min: "0", required: true, value: `${NEW_POOL.target}` });
  const lowWater = h("input", { type: "number", min: "0", max: "100", required: true, value: `${(pool ?? NEW_POOL).low_water_percent}` });
  const maxAge = textInput({ required: true, value: pool ? timeSpan(pool.max_age_seconds) : NEW_POOL.max_age });
  const [summary, grid] = [h("span"), h("div", { className: "fields" })];
  /** Each kind's fields are kept, so that a look at another kind loses nothing. */
  const settings = new Map(choices.map((one) => [one.name, settingFields(one, one.name === pool?.kind ? pool.settings : {})]));

  function showKind() {
    summary.textContent = sentence(choices.find((one) => one.name === kind.value)?.summary ?? "this version has no such kind");
    grid.replaceChildren(...(settings.get(kind.value)?.fields ?? []));
  }
  const read = () => ({
    kind: kind.value,
    settings: settings.get(kind.value)?.read() ?? {},
    low_water_percent: lowWater.valueAsNumber,
    max_age: maxAge.value.trim(),
  });
  let saved = read();

  async function add() {
    await api("pools", "POST", { name: name.value.trim(), target: target.valueAsNumber, ...read() });
    if (form.isConnected) location.hash = "#pools";
  }

  async function save() {
    const sent = read();
    const change = differences(saved, sent);
    if (Object.keys(change).length === 0) return "Nothing has changed.";
    // A new kind starts from its defaults, so it needs the settings even if they look unchanged.
    await api(`pools/${pool?.name}`, "PATCH", change.kind ? { ...change, settings: sent.settings } : change);
    saved = sent;
    return change.kind || change.settings ? "Saved. Old entries are served until new ones replace them." : "Saved.";
  }

  const fields = [
    card(
      "Puzzle",
      pool ? "" : labelled("Name", name, "Letters, digits, dots, - and _. A site shows the pool once you add it in that site's settings."),
      labelled("Kind", kind, summary),
      h("fieldset", {}, h("legend", {}, "Settings"), note("Leave a setting blank for its default."), grid),
    ),
    card(
      "Stock",
      h(
        "div",
        { className: "fields" },
        pool ? "" : labelled("Target", target, "Entries to keep ready."),
        labelled("Low-water mark", lowWater, "In percent of the target. Below it, the pool is filled even while the service is busy."),
        labelled("Maximum age", maxAge, "Such as 12h or 7d. An older entry is never handed out."),
      ),
    ),
  ];
  const form = pool ? actionForm("Save changes", fields, save) : actionForm("Add the pool", fields, add);
  form.className = "long-form";
  const preview = livePreview(() => ({ kind: kind.value, settings: read().settings }));
  form.addEventListener("input", preview.follow);
  showKind();
  preview.follow();
  return { form, preview: preview.element };
}

function siteNames(/** @type {ListedSite[]} */ sites) {
  const names = sites.slice(0, NAMED_SITES).map(({ name }) => name).join(", ");
  return sites.length > NAMED_SITES ? `${names} and ${count(sites.length - NAMED_SITES)} more` : names;
}

/** @type {(pool: PoolStatus, pools: PoolStatus[]) => HTMLElement} */
function removal({ name, kind }, pools) {
  const outcome = h("p", { className: "result", role: "status" });
  const isWork = (/** @type {string} */ other) => pools.some((pool) => pool.name === other && pool.kind === "work");

  async function ask() {
    /** @type {ListedSite[]} */
    const sites = await api("sites");
    const users = sites.filter((site) => site.pools.includes(name));
    const stranded = users.filter((site) => site.mode === "live" && !site.pools.some((other) => other !== name && isWork(other) === isWork(name)));
    const consequences = [
      users.length ? `It is used by ${counted(users.length, "site")}: ${siteNames(users)}.` : "No site uses it.",
      ...(stranded.length ? [`That leaves ${siteNames(stranded)} with no pool of ${kind === "work" ? "work" : "puzzles"}, so visitors may be unable to pass.`] : []),
      "Its entries and its history go with it. This cannot be undone.",
    ];
    confirmThen(`Remove the pool ${name}?`, consequences, stranded.length ? "Remove it anyway" : "Remove the pool", async () => {
      await api(`pools/${name}${stranded.length ? "?force=true" : ""}`, "DELETE");
      location.replace("#pools");
    });
  }
  const start = button("Remove this pool", () => ask().then(() => outcome.replaceChildren(), (error) => outcome.replaceChildren(failure(error))));
  start.className = "danger";
  return card("Remove", note("Sites that use the pool go on with their others."), h("div", { className: "actions" }, start, outcome));
}

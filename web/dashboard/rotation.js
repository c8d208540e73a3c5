// Rotation: how long the library lasts, the schedule and limits with a preview, and past runs.

import { api } from "./api.js";
import { button, field, figures, h, link, pageTitle, select } from "./dom.js";
import { count, moment } from "./format.js";
import { afterTyping, hintFor, libraryFigures, messageOf, sentence, setText, supplyInWords, supplyPanel } from "./library-parts.js";
import { table } from "./tables.js";

const CUSTOM = "custom";
const SCHEDULES = {
  "Every day at 03:00": "0 3 * * *",
  "Every 6 hours": "0 */6 * * *",
  "Every hour": "0 * * * *",
  "Every Monday at 03:00": "0 3 * * MON",
  Off: "off",
  "Cron expression": CUSTOM,
};

/** @type {{ name: RotationField, label: string, hint: string, numeric?: boolean }[]} */
const FIELDS = [
  { name: "schedule", label: "Cron expression", hint: "Minute, hour, day, month and weekday." },
  { name: "time_zone", label: "Time zone", hint: "Such as UTC or Europe/Paris." },
  { name: "max_exposures", label: "Most showings", hint: "A picture retires once it has been shown this often.", numeric: true },
  { name: "max_age", label: "Longest in use", hint: "Or once it has been active this long, such as 90d." },
  { name: "active_pictures", label: "Active pictures", hint: "How many of yours are in use at a time. The rest wait in reserve.", numeric: true },
];

/** The server names a field as the settings file does. */
const inFormTerms = (/** @type {unknown} */ error) =>
  messageOf(error).replace(/^rotation\.(\w+)/, (setting, named) => FIELDS.find(({ name }) => name === named)?.label ?? setting);

/** @returns {DashboardView} */
export function rotationView(/** @type {() => Promise<void>} */ refreshNow) {
  const [supply, form] = [supplyPanel(), policyForm(refreshNow)];
  const warning = h("p", { className: "alarm" });
  const history = h("div");
  let listed = "";

  async function refresh() {
    const [library, policy, runs] = await Promise.all([libraryFigures(), form.fetchPolicy(), api("rotations")]);
    supply.update(library);
    setText(warning, library.warning ? sentence(library.warning) : "");
    const ranSince = JSON.stringify(runs) !== listed;
    if (policy) form.update(policy, ranSince);
    if (!ranSince) return;
    listed = JSON.stringify(runs);
    const hadFocus = history.contains(document.activeElement);
    history.replaceChildren(runsTable(runs));
    if (hadFocus) /** @type {HTMLElement | null} */ (history.querySelector("[tabindex]"))?.focus({ preventScroll: true });
  }

  const heading = pageTitle("Rotation", link("Upload pictures", "#upload", "button"));
  return { element: h("div", {}, heading, h("section", { className: "card" }, supply.element, warning, form.element), history), refresh };
}

function runsTable(/** @type {RotationRun[]} */ runs) {
  const rows = runs.map((run) => [
    moment(run.started_at),
    run.cause,
    ...[run.imported, run.retired, run.promoted, run.brought_back].map(count),
    run.warnings.map(sentence).join(" "),
  ]);
  const headings = ["Started", "Cause", "Imported", "Retired", "Promoted", "Brought back", "Warnings"];
  return table("Rotation runs", headings, rows, "The library has not been rotated yet.");
}

function policyForm(/** @type {() => Promise<void>} */ refreshNow) {
  const fields = FIELDS.map(({ name, label, hint, numeric }) => {
    const input = h("input", numeric ? { type: "number", min: "1" } : { spellcheck: false, autocomplete: "off" });
    const note = hintFor(input, hint);
    return { name, input, hint, note, element: h("div", {}, field(label, input), note) };
  });
  const [cron, zone] = fields;
  const zones = h("datalist", { id: "rotation-zones" }, ...["UTC", ...Intl.supportedValuesOf("timeZone")].map((value) => h("option", { value })));
  zone.input.setAttribute("list", zones.id);
  const preset = select(SCHEDULES, () => {
    if (preset.value !== CUSTOM) cron.input.value = preset.value;
    cron.element.hidden = preset.value !== CUSTOM;
    onEdit();
  });
  const presetNote = hintFor(preset);
  const outcome = h("p", { role: "status" });
  const preview = previewPanel(changes);
  /** What the fields were last filled from. @type {RotationPolicy | undefined} */
  let filled;
  /** What the server last gave. @type {RotationPolicy | undefined} */
  let latest;
  let saves = 0;

  /** Only what was edited, so that a save leaves defaults, and other operators' changes, as they are. */
  function changes() {
    const edited = fields.filter(({ name, input }) => input.value.trim() !== `${filled?.[name]}`);
    const valueOf = (/** @type {HTMLInputElement} */ input) => (input.type === "number" ? input.valueAsNumber : input.value.trim());
    return Object.fromEntries(edited.map(({ name, input }) => [name, input.value.trim() ? valueOf(input) : null]));
  }
  const isEdited = () => filled !== undefined && Object.keys(changes()).length > 0;

  function onEdit() {
    outcome.className = "soft";
    setText(outcome, isEdited() ? "Not saved yet." : "");
    undo.hidden = !isEdited();
    preview.loadSoon();
  }

  function fill(/** @type {RotationPolicy} */ policy) {
    filled = policy;
    for (const { name, input, hint, note } of fields) {
      if (input.value !== `${policy[name]}`) input.value = `${policy[name]}`;
      input.readOnly = policy.fixed.includes(name);
      setText(note, input.readOnly ? `The settings give this, as rotation.${name}, so it cannot be changed here.` : hint);
    }
    preset.value = Object.values(SCHEDULES).includes(cron.input.value) ? cron.input.value : CUSTOM;
    preset.disabled = cron.input.readOnly;
    cron.element.hidden = preset.value !== CUSTOM;
    setText(presetNote, preset.disabled && cron.element.hidden ? `${cron.note.textContent}` : "Each run retires worn pictures and promotes fresh ones.");
    save.hidden = emptyNote.hidden = fields.every(({ input }) => input.readOnly);
    undo.hidden = true;
  }

  /** Gives nothing if a save has overtaken the request. @returns {Promise<RotationPolicy | undefined>} */
  async function fetchPolicy() {
    const before = saves;
    const policy = await api("rotation");
    return saves === before ? policy : undefined;
  }

  function update(/** @type {RotationPolicy} */ policy, /** @type {boolean} */ ranSince) {
    const differsFrom = (/** @type {RotationPolicy | undefined} */ other) => JSON.stringify(policy) !== JSON.stringify(other);
    const isInUse = isEdited() || form.matches(":has(input:focus, select:focus)");
    if (differsFrom(filled) && !isInUse) fill(policy);
    // A preview is a whole run that is rolled back, which is too much for every refresh.
    if (differsFrom(latest) || ranSince) preview.load();
    latest = policy;
  }

  async function submit() {
    try {
      fill((latest = await api("rotation", "PATCH", changes())));
      saves++;
      [outcome.className, outcome.textContent] = ["main", "Saved."];
      preview.load();
      await refreshNow();
    } catch (error) {
      [outcome.className, outcome.textContent] = ["bad", `Not saved. ${inFormTerms(error)}`];
    }
  }

  const save = h("button", { className: "primary" }, "Save");
  const undo = button("Discard changes", () => {
    if (latest) fill(latest);
    onEdit();
    save.focus();
  });
  const emptyNote = h("p", { className: "library-hint" }, "Empty a field to restore its default.");
  const form = h(
    "form",
    { className: "rotation-form", ariaLabel: "Schedule and limits" },
    h("div", { className: "rotation-fields" }, h("div", {}, field("Schedule", preset), presetNote), cron.element, zone.element, zones),
    h("div", { className: "rotation-fields" }, ...fields.slice(2).map(({ element }) => element)),
    emptyNote,
    h("div", { className: "row rotation-save" }, save, undo, outcome),
  );
  for (const { input } of fields) input.oninput = onEdit;
  form.onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return { element: h("div", { className: "rotation-policy" }, form, preview.element), fetchPolicy, update };
}

/** @param {() => object} changes */
function previewPanel(changes) {
  const output = h("div", { role: "status" }, h("p", { className: "soft" }, "Working it out…"));
  const element = h("section", { className: "rotation-preview", ariaLabel: "Next run" }, h("h3", {}, "Next run"), output);
  /** Counts edits and requests, so that a reply to anything but the latest is dropped. */
  let version = 0;

  async function load() {
    const asked = ++version;
    const content = await api("rotation/preview", "POST", changes()).then(describe, (error) => [h("p", { className: "bad" }, inFormTerms(error))]);
    if (asked !== version) return;
    output.ariaBusy = null;
    output.replaceChildren(...content);
  }

  const loadAfterTyping = afterTyping(load);
  function loadSoon() {
    version++;
    output.ariaBusy = "true";
    loadAfterTyping();
  }
  return { element, load, loadSoon };
}

function describe(/** @type {RotationPreview} */ { policy, days_left, run }) {
  const [next, ...later] = policy.next_runs.map((time) => inZone(time, `${policy.time_zone}`));
  const counts = {
    "Would retire": count(run.retired),
    "Would promote": count(run.promoted),
    ...(run.brought_back > 0 && { "Would bring back": count(run.brought_back) }),
    "Supply left": days_left === null ? "No forecast" : supplyInWords(days_left),
  };
  return [
    h("p", { className: "rotation-when" }, next ? `${next} (${policy.time_zone})` : "None is scheduled"),
    h("p", { className: "soft" }, next ? `Then ${later.join(" and ")}.` : "“stockade library rotate” still makes a run."),
    h("dl", {}, ...figures(counts)),
    h("p", { className: "library-hint" }, "The counts are for a run made now, without the inbox."),
    ...run.warnings.map((warning) => h("p", { className: "bad" }, sentence(warning))),
  ];
}

/** @type {(time: string, timeZone: string) => string} */
function inZone(time, timeZone) {
  try {
    return new Date(time).toLocaleString("en", { timeZone, weekday: "short", month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  } catch {
    // The server may know a zone that this browser does not.
    return time;
  }
}

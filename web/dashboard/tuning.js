// A pool's target, and the advice on it.

import { api } from "./api.js";
import { button, field, h, report, select } from "./dom.js";
import { count, duration, perSecond, size } from "./format.js";

/** @param {Partial<HTMLInputElement>} [properties] */
const numberInput = (properties) => h("input", { type: "number", min: "0", required: true, ...properties });

/**
 * @param {string} name
 * @param {() => Promise<void>} refreshNow
 */
export function tuningPanel(name, refreshNow) {
  const output = h("p", { className: "outcome", role: "status" });
  const [target, min, max] = [numberInput(), numberInput({ min: "1" }), numberInput({ min: "1" })];
  const [peak, minutes] = [numberInput({ required: false, step: "any" }), numberInput({ min: "1", value: "10" })];
  const mode = select({ Fixed: "fixed", Automatic: "auto" }, showMode);
  const inputs = Object.entries({ Target: target, Minimum: min, Maximum: max });
  const fields = new Map(inputs.map(([label, input]) => [input, field(label, input)]));
  let edited = false;

  function showMode() {
    for (const [input, label] of fields) label.hidden = input.disabled = (input === target) === (mode.value === "auto");
  }

  const save = (/** @type {object} */ change) =>
    report(output, async () => {
      const saved = await api(`pools/${name}`, "PATCH", change);
      edited = false;
      await refreshNow();
      return [`Saved. The target is ${count(saved.target)}.`];
    });

  async function advise() {
    const query = peak.value && `?peak=${peak.valueAsNumber}&seconds=${minutes.valueAsNumber * 60}`;
    /** @type {PoolAdvice} */
    const advice = await api(`pools/${name}/advice${query}`);
    if (advice.target === 0) return ["No demand is on record. Give a peak to see what it would need."];
    if (!advice.enough_history && advice.target === advice.current_target) {
      return ["Less than a day is on record, which is too little to advise on. Give a peak to see what it would need."];
    }
    const needed = count(advice.target);
    return [
      `${query ? "That peak" : "The last week"}, at up to ${perSecond(advice.peak_per_second)} against workers that ` +
        `render ${perSecond(advice.render_per_second)}, needs a target of ${needed}: ${size(advice.storage_bytes)}, ` +
        `${duration(advice.fill_cpu_seconds)} of CPU to fill, then ${duration(advice.daily_cpu_seconds)} a day. `,
      advice.threads_needed > advice.threads ? `Keeping up for good takes ${advice.threads_needed} rendering threads. ` : "",
      button(`Use ${needed}`, () => save({ target: advice.target })),
    ];
  }

  const targetForm = form("Save", [field("Sizing", mode), ...fields.values()], () =>
    save(target.disabled ? { auto: { min: min.valueAsNumber, max: max.valueAsNumber } } : { target: target.valueAsNumber }),
  );
  targetForm.oninput = () => (edited = true);
  const adviceForm = form("Advise", [field("What-if peak/s", peak), field("For minutes", minutes)], () => report(output, advise));

  /** @param {PoolStatus} pool */
  function update(pool) {
    if (edited || targetForm.matches(":has(input:focus)")) return;
    mode.value = pool.auto ? "auto" : "fixed";
    target.valueAsNumber = pool.target;
    min.valueAsNumber = pool.auto?.min ?? Math.max(pool.target, 1);
    max.valueAsNumber = pool.auto?.max ?? 10 * min.valueAsNumber;
    showMode();
  }
  return { forms: [targetForm, adviceForm], output, update };
}

/** @type {(action: string, fields: HTMLElement[], submit: () => unknown) => HTMLFormElement} */
function form(action, fields, submit) {
  const element = h("form", { className: "row" }, ...fields, h("button", {}, action));
  element.onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return element;
}

// A small time chart. The plot stretches to its box, so its labels are HTML.

import { h, svg } from "./dom.js";
import { moment } from "./format.js";

/**
 * @typedef {{ name: string, tone: string, values: (number | null)[] }} Series
 * @typedef {object} Chart
 * @property {string} title
 * @property {number[]} times One for each value, in milliseconds.
 * @property {[number, number]} span
 * @property {number} step Points further apart than this are not joined.
 * @property {Series[]} series The first is shaded.
 * @property {(value: number) => string} format
 * @property {number} [least] The scale goes at least this high.
 */

/** A round number that is no smaller, and that halves to a round number. */
function ceiling(/** @type {number} */ value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * ([1, 1.2, 1.6, 2, 3, 4, 5, 6, 8].find((factor) => unit * factor >= value) ?? 10);
}

/** @param {Chart} chart */
export function drawChart({ title, times, span: [from, to], step, series, format, least = 0 }) {
  const top = ceiling(Math.max(least, ...series.flatMap(({ values }) => values.map(Number))) || 1);
  const x = (/** @type {number} */ time) => (100 * (time - from)) / (to - from);

  /** The unbroken runs of a series, as [x, y] points. */
  function runs(/** @type {Series} */ { values }) {
    /** @type {number[][][]} */
    const found = [];
    values.forEach((value, at) => {
      if (value === null) return;
      if (at === 0 || values[at - 1] === null || times[at] - times[at - 1] > step) found.push([]);
      found[found.length - 1].push([x(times[at]), 100 - (100 * value) / top]);
    });
    return found;
  }

  // The closing h0 gives a lone point a round cap, so that it shows.
  const line = (/** @type {number[][]} */ run) => `M${run.join("L")}h0`;
  const area = (/** @type {number[][]} */ run) => `${line(run)}V100H${run[0][0]}Z`;
  const cursor = svg("path", { class: "cursor" });
  const plot = svg(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": `${title} over time` },
    svg("path", { class: "grid", d: "M0 0H100M0 50H100M0 100H100" }),
    svg("path", { class: `area ${series[0].tone}`, d: runs(series[0]).map(area).join("") }),
    ...series.map((one) => svg("path", { class: `line ${one.tone}`, d: runs(one).map(line).join("") })),
    cursor,
  );

  const [legend, axis] = [h("span", { className: "legend" }), h("div", { className: "times" })];
  /** Reads out one point, or with none, names the series and the span. */
  function readOut(/** @type {number} */ at = -1) {
    const entry = (/** @type {Series} */ { name, tone, values }) => {
      const value = values[at] ?? null;
      return h("span", { className: tone }, value === null ? name : `${name} ${format(value)}`);
    };
    legend.replaceChildren(...series.map(entry));
    const labels = at < 0 ? [moment(from), "now"] : [moment(times[at])];
    axis.replaceChildren(...labels.map((label) => h("span", {}, label)));
    cursor.setAttribute("d", at < 0 ? "" : `M${x(times[at])} 0V100`);
  }
  plot.addEventListener("pointermove", ({ clientX }) => {
    const { left, width } = plot.getBoundingClientRect();
    const distances = times.map((time) => Math.abs(x(time) - (100 * (clientX - left)) / width));
    readOut(distances.indexOf(Math.min(...distances)));
  });
  plot.addEventListener("pointerleave", () => readOut());
  readOut();

  const scale = h("div", { className: "scale" }, ...[top, top / 2, 0].map((tick) => h("span", {}, format(tick))));
  return h("figure", { className: "chart" }, h("figcaption", {}, h("b", {}, title), legend), scale, plot, axis);
}

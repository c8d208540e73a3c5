// A card for each pool: its state, its charts and its controls.

import { api } from "./api.js";
import { drawChart } from "./chart.js";
import { field, figures, h, link, pageTitle, select } from "./dom.js";
import { brief, count, duration, perSecond, percent } from "./format.js";
import { previewPanel } from "./preview.js";
import { redraw } from "./redraw.js";
import { table } from "./tables.js";
import { tuningPanel } from "./tuning.js";

const SPANS = { "Last hour": "60", "Last day": "1440", "Last week": "10080", "Last 30 days": "43200" };

/** @returns {DashboardView} */
export function poolsView(/** @type {() => Promise<void>} */ refreshNow) {
  const span = select(SPANS, refreshNow);
  const [warning, list, nodes] = [h("p", { className: "alarm" }), h("div"), h("div")];
  /** @type {Map<string, ReturnType<typeof poolCard>>} */
  const cards = new Map();

  async function refresh() {
    /** @type {ServiceStatus} */
    const { pools, processes, library } = await api("status");
    redraw(warning, ...(library.starter_warning ? starterWarning(library.starter_warning) : []));
    for (const [name, card] of cards) {
      if (pools.some((pool) => pool.name === name)) continue;
      card.element.remove();
      cards.delete(name);
    }
    const rows = processes.map(({ host, role, version, threads, resting, failure }) => {
      const worker = failure ? `Failing: ${failure}` : resting ? `Resting: ${resting}` : "Free to fill";
      return [host, role, version, `${threads}`, threads ? worker : "–"];
    });
    redraw(nodes, table("Nodes", ["Host", "Role", "Version", "Threads", "Worker"], rows, "No node is running."));
    // Cards are kept, so that a refresh does not disturb what is being typed or looked at.
    const updates = pools.map((pool) => {
      const card = cards.get(pool.name) ?? poolCard(pool, refreshNow);
      if (!cards.has(pool.name)) list.append(card.element);
      cards.set(pool.name, card);
      return card.update(pool, Number(span.value));
    });
    await Promise.all(updates);
  }

  const actions = h("div", { className: "row end" }, field("Charts", span), link("Add a pool", "#new-pool", "button primary"));
  return { element: h("div", {}, pageTitle("Pools", actions), warning, list, nodes), refresh };
}

/** The server's warning goes on to name commands, and the links take their place. */
const starterWarning = (/** @type {string} */ text) => [
  `Warning: ${text.split(";")[0]}. `,
  link("Upload your own pictures", "#upload"),
  ", and then ",
  link("turn the starter set off", "#library"),
  ".",
];

/**
 * @param {PoolStatus} first
 * @param {() => Promise<void>} refreshNow
 */
function poolCard({ name, kind }, refreshNow) {
  const [heading, totals, charts] = [h("div", { className: "heading" }), h("dl"), h("div", { className: "charts" })];
  const [tuning, preview] = [tuningPanel(name, refreshNow), previewPanel(name)];
  const controls = h("div", { className: "controls" }, ...tuning.forms, kind === "work" ? "" : preview.button);
  const element = h("section", { className: "card", ariaLabel: `Pool ${name}` });
  element.append(heading, totals, charts, controls, tuning.output, preview.output);

  /** @type {(pool: PoolStatus, minutes: number) => Promise<void>} */
  async function update(pool, minutes) {
    redraw(
      heading,
      h("h3", {}, name),
      h("span", { className: "soft", hidden: pool.kind === name }, pool.kind),
      h("span", { className: `badge ${pool.state}` }, pool.state),
      h("span", { className: "soft" }, pool.reason),
      h("a", { className: "button", href: `#pools/${name}`, ariaLabel: `Edit ${name}` }, "Edit"),
    );
    const values = figures({
      Ready: `${count(pool.ready)} of ${count(pool.target)}`,
      Demand: perSecond(pool.demand_per_second),
      Refill: perSecond(pool.refill_per_second),
      "Lasts unrefilled": duration(pool.lasts_seconds),
      "Empty in": duration(pool.empty_in_seconds),
      "Misses, last hour": count(pool.misses_last_hour),
      "Pass rate, last hour": percent(pool.passed_last_hour / (pool.passed_last_hour + pool.failed_last_hour)),
    });
    redraw(totals, ...values);
    tuning.update(pool);
    const history = await api(`pools/${name}/history?minutes=${minutes}`);
    if (!charts.matches(":has(svg:hover)")) charts.replaceChildren(...poolCharts(pool, history, minutes));
  }
  return { element, update };
}

/** @type {(pool: PoolStatus, history: PoolHistory, minutes: number) => HTMLElement[]} */
function poolCharts(pool, { now, step_seconds, points }, minutes) {
  const [end, step] = [Date.parse(now), step_seconds * 1000];
  const times = points.map(({ at }) => Date.parse(at));
  /** @type {[number, number]} */
  const span = [end - minutes * 60_000, end];
  /** The last point covers only the time so far, but no less than the counts' own delay. */
  const rates = (/** @type {"handed" | "missed" | "rendered"} */ name) =>
    points.map((point, at) => (1000 * point[name]) / Math.max(5000, Math.min(step, end - times[at])));
  const passRates = points.map(({ passed, failed }) => (passed + failed ? passed / (passed + failed) : null));
  const ready = [...points.map((point) => point.ready), pool.ready];
  const missed = rates("missed");
  const shared = { times, span, step };
  return [
    drawChart({
      ...shared,
      title: "Fill",
      times: [...times, end],
      format: brief,
      least: pool.target,
      series: [
        { name: "lowest ready", tone: "main", values: ready },
        { name: "low-water mark", tone: "guide", values: ready.map(() => pool.low_water) },
      ],
    }),
    drawChart({
      ...shared,
      title: "Demand",
      format: perSecond,
      series: [
        { name: "handed out", tone: "main", values: rates("handed") },
        { name: "missed", tone: "bad", values: missed.map((rate, at) => (rate || missed[at - 1] || missed[at + 1] ? rate : null)) },
        { name: "rendered", tone: "second", values: rates("rendered") },
      ],
    }),
    drawChart({
      ...shared,
      title: "Pass rate",
      format: percent,
      least: 1,
      series: [{ name: "attempts passed", tone: "main", values: passRates }],
    }),
  ];
}

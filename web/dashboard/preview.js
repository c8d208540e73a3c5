// Fresh puzzles from a pool's settings, with their answers marked.

import { api } from "./api.js";
import { button, h, report, svg } from "./dom.js";

/** @param {string} name */
export function previewPanel(name) {
  const output = h("div", { className: "previews" });
  const show = () => report(output, async () => (await api(`pools/${name}/preview`)).map(puzzleFigure));
  return { button: button("Preview puzzles", show), output };
}

/** @param {PreviewPuzzle} puzzle */
export function puzzleFigure({ url, width, height, prompt, choices, regions, answer }) {
  const words = answer.text ?? choices?.[answer.choice ?? -1];
  const caption = h("figcaption", {}, prompt, " ", h("b", {}, words ?? ""));
  if (width === 0) return h("figure", {}, h("audio", { src: url, controls: true }), caption);

  const centres = regions?.map(([left, top, across, down]) => [left + across / 2, top + down / 2]) ?? [];
  const chosen = centres.filter((_, at) => at === answer.choice || answer.selected?.includes(at));
  const points = answer.clicks ?? (answer.point ? [answer.point] : chosen);
  // Each line points at the top of its disc's picture.
  const tops = (answer.angles ?? []).map((angle, at) =>
    svg("path", { d: `M${centres[at]}v${-height * 0.45}`, transform: `rotate(${-angle},${centres[at]})` }),
  );
  const marks = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
    ...points.map(([cx, cy]) => svg("circle", { cx, cy, r: width / 28 })),
    ...(answer.pairs ?? []).map(([one, other]) => svg("path", { d: `M${centres[one]}L${centres[other]}` })),
    ...tops,
  );
  const image = h("img", { src: url, width, height, alt: "A puzzle, with its answer marked" });
  return h("figure", {}, h("div", { className: "marked" }, image, marks), caption);
}

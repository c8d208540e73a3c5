// Builds elements without parsing markup, so that text stays text and Trusted Types are satisfied.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Record<string, unknown>} [attributes]
 * @param {(Node | string)[]} children
 */
export function make(tag, className, attributes = {}, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  for (const name in attributes) element.setAttribute(name, String(attributes[name]));
  element.append(...children);
  return element;
}

/** Strokes on a 24-unit square. */
export const ICONS = {
  logo: "M2 22V9l2.5-4L7 9v13zM9.5 22V6L12 2l2.5 4v16zM17 22V9l2.5-4L22 9v13zM2 14h20v2H2z",
  tick: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6L6 18",
  clock: "M12 3a9 9 0 1 0 .01 0M12 7v5l3 2",
  wait: "M6 3h12M6 21h12M8 3v4l8 10v4M16 3v4L8 17v4",
  alert: "M12 3a9 9 0 1 0 .01 0M12 7.5v5M12 16.4v.1",
};

/** @param {string} strokes */
export function icon(strokes) {
  const [svg, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", strokes);
  svg.append(path);
  return svg;
}

/**
 * @param {string} className
 * @param {() => void} press
 * @param {(Node | string)[]} children
 */
export function button(className, press, ...children) {
  const element = make("button", className, { type: "button" }, ...children);
  element.onclick = press;
  return element;
}

/**
 * A button that shows only an icon.
 * @param {string} label
 * @param {string} strokes
 * @param {() => void} press
 */
export function tool(label, strokes, press) {
  const element = button("tool", press, icon(strokes));
  element.title = element.ariaLabel = label;
  return element;
}

/**
 * Unlike `disabled`, this keeps the element focusable, so the keyboard never loses its place.
 * @param {Element} element
 * @param {unknown} enabled
 */
export const enable = (element, enabled) => element.setAttribute("aria-disabled", `${!enabled}`);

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

// Strokes on a 24-unit square.
const ICONS = {
  logo: "M2 22V9l2.5-4L7 9v13zM9.5 22V6L12 2l2.5 4v16zM17 22V9l2.5-4L22 9v13zM2 14h20v2H2z",
  tick: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6L6 18",
  renew: "M19.5 14a7.8 7.8 0 1 1-1.5-7l2 2M20 4v5h-5",
  undo: "M9 5L4 10l5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
  audio: "M4 14v-2a8 8 0 0 1 16 0v2M4 14h4v6H6a2 2 0 0 1-2-2zM20 14h-4v6h2a2 2 0 0 0 2-2z",
  pictures: "M4 5h16v14H4zM4 16l5-5 4 4 2-2 5 5M15.5 9h.1",
  clock: "M12 3a9 9 0 1 0 .01 0M12 7v5l3 2",
  alert: "M12 3a9 9 0 1 0 .01 0M12 7.5v5M12 16.4v.1",
};

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", ICONS[name]);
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
 * Unlike `disabled`, this keeps the element focusable, so the keyboard never loses its place.
 * @param {Element} element
 * @param {unknown} enabled
 */
export const enable = (element, enabled) => element.setAttribute("aria-disabled", `${!enabled}`);

/**
 * Lays an element over the picture. Percentages stay true at every size and zoom.
 * @param {HTMLElement} element
 * @param {number[]} box `[x, y]` or `[x, y, width, height]`, in the picture's own pixels
 * @param {import("./types.js").Media} media
 */
export function place(element, box, media) {
  box.forEach((value, index) => {
    const share = value / (index % 2 ? media.height : media.width);
    element.style.setProperty(["left", "top", "width", "height"][index], `${share * 100}%`);
  });
  return element;
}

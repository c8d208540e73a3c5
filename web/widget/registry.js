// The widgets of this page: making, finding and removing them.

import { make } from "./dom.js";
import { errorArguments } from "./problems.js";
import { Settings } from "./settings.js";
import { Widget, widgetId } from "./widget.js";
import { loadLanguage, speaker } from "./words.js";

/** @import { Handle, Options } from "./types.js" */

/** @type {Set<Widget>} */
export const WIDGETS = new Set();
/** @type {WeakSet<Element>} Containers that get no widget unless the site asks again. */
export const DECLINED = new WeakSet();
/** Tells this page's markers from those in markup that an earlier page saved. */
const PAGE_ID = `${Math.random()}`.slice(2);
/** How many widgets that have left the page are remembered, in case a page cache brings them back. */
const MOST_ABSENT = 20;
let rendered = 0;

const isSupported = () => "adoptedStyleSheets" in document && "HTMLDialogElement" in window && "timeout" in AbortSignal;

/** @param {Handle} handle */
export function elementFor(handle) {
  if (typeof handle !== "string") return typeof handle === "object" ? handle : null;
  try {
    return document.getElementById(handle) ?? document.querySelector(handle);
  } catch {
    // Not a selector, so it names nothing.
    return null;
  }
}

/** @param {Handle} handle none means the first widget on the page */
export function widgetFor(handle) {
  const all = [...WIDGETS];
  /** @param {Widget} widget */
  const isOnPage = ({ container }) => container.isConnected;
  if ((handle ?? "") === "") return all.find(isOnPage);
  const element = elementFor(handle);
  // A widget shares its id with the copy that replaced it.
  const named = all.filter(({ id, container }) => `${id}` === `${handle}` || container === element);
  return named.find(isOnPage) ?? named.pop();
}

/** @param {HTMLElement} marker the widget's own, or a copy of it */
export const widgetMarkedBy = ({ dataset }) =>
  [...WIDGETS].reverse().find(({ placement }) => placement.marker.dataset.widget === dataset.widget);

/**
 * @param {Element} container
 * @param {Options} options
 * @param {number} number that of the widget which this one replaces, if any
 */
export function addWidget(container, options, number = rendered++) {
  removeWidget(widgetFor(container));
  const settings = new Settings(container, options);
  if (!isSupported()) {
    DECLINED.add(container);
    explainUnsupported(settings);
    return widgetId(number);
  }
  const absent = [...WIDGETS].filter(({ present }) => present === false);
  for (const widget of absent.slice(0, -MOST_ABSENT)) removeWidget(widget);
  const widget = new Widget(settings, number);
  widget.placement.marker.dataset.widget = `${PAGE_ID}-${number}`;
  WIDGETS.add(widget);
  return widget.id;
}

/** @param {Widget | undefined} widget */
export function removeWidget(widget) {
  if (widget && WIDGETS.delete(widget)) widget.remove();
}

/** @param {Settings} settings */
async function explainUnsupported(settings) {
  const { code, strings } = await loadLanguage(settings.languages);
  const message = speaker(strings, settings.get("strings"))("unsupported");
  if (!settings.invisible) settings.container.replaceChildren(make("p", "", { lang: code, dir: "auto" }, message));
  if (settings.get("unsupported-callback")) settings.call("unsupported-callback");
  else settings.call("error-callback", ...errorArguments({ code: "unsupported" }));
}

// The global that sites call, and what happens when the script loads.

import { ALSO_RECAPTCHA, FLAVOUR, PAGE, PARAMS, callSite } from "./script.js";
import { Widget } from "./widget.js";

/** @import { Handle, Options } from "./types.js" */

/** @type {Set<Widget>} */
const WIDGETS = new Set();
let rendered = 0;

/** @param {Handle} handle */
function elementFor(handle) {
  if (typeof handle !== "string") return typeof handle === "object" ? handle : null;
  try {
    return document.getElementById(handle) ?? document.querySelector(handle);
  } catch {
    // Not a selector, so it names nothing.
    return null;
  }
}

/** @param {Handle} handle none means the first widget on the page */
function widgetFor(handle) {
  const all = [...WIDGETS];
  if ((handle ?? "") === "") return all.find(({ container }) => container.isConnected);
  const element = elementFor(handle);
  return all.find(({ id, container }) => `${id}` === `${handle}` || container === element);
}

/**
 * @param {Handle} target
 * @param {Options} [options]
 */
function render(target, options = {}) {
  const container = elementFor(target);
  if (!container) throw new Error(`Stockade: there is no element ${target}`);
  if (!options.sitekey && !container.getAttribute("data-sitekey")) {
    throw new Error("Stockade: the sitekey is missing");
  }
  remove(container);
  const widget = new Widget(container, options, rendered++);
  WIDGETS.add(widget);
  return widget.id;
}

/** @param {Handle} handle */
function remove(handle) {
  const widget = widgetFor(handle);
  if (!widget) return;
  widget.remove();
  WIDGETS.delete(widget);
}

/**
 * @param {Handle} handle
 * @param {Options} [options]
 * @returns {Promise<unknown> | undefined}
 */
function execute(handle, options) {
  // hCaptcha lets the id be left out, and Turnstile lets `execute` do the rendering.
  if (handle?.constructor === Object) return execute(null, /** @type {Options} */ (handle));
  const widget = widgetFor(handle) ?? widgetFor(render(handle, options));
  Object.assign(widget?.options ?? {}, options);
  const outcome = widget?.execute();
  if (FLAVOUR.global !== "hcaptcha") return outcome;
  if (options?.async) return outcome?.then((response) => ({ response, key: widget?.id }));
}

/** @param {() => void} callback */
function ready(callback) {
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", () => callback());
  else queueMicrotask(callback);
}

function renderAll() {
  for (const container of document.querySelectorAll(`.${FLAVOUR.container}[data-sitekey]`)) {
    if (!widgetFor(container)) callSite(render, container);
  }
}

/** A page with two forms may load the script twice. The first copy then serves both. */
const RENDER_ALL = Symbol.for("stockade");

if (!PAGE[FLAVOUR.global]?.[RENDER_ALL]) {
  PAGE[FLAVOUR.global] = {
    render,
    remove,
    execute,
    ready,
    /** @param {Handle} handle */
    reset: (handle) => widgetFor(handle)?.reset(),
    /** @param {Handle} handle */
    close: (handle) => widgetFor(handle)?.close(),
    /** @param {Handle} handle */
    getResponse: (handle) => widgetFor(handle)?.token ?? "",
    /** @param {Handle} handle */
    isExpired: (handle) => widgetFor(handle)?.expired ?? false,
    /** @param {Handle} handle */
    getRespKey: (handle) => (widgetFor(handle)?.token ? widgetFor(handle)?.id : ""),
    /** @type {(handle: Handle, data?: Options) => void} */
    setData: (handle, data) => void Object.assign(widgetFor(handle)?.options ?? {}, data),
    [RENDER_ALL]: renderAll,
  };
}
if (ALSO_RECAPTCHA) PAGE.grecaptcha ??= PAGE.hcaptcha;

ready(() => {
  if (PARAMS.get("render") !== "explicit") PAGE[FLAVOUR.global][RENDER_ALL]();
  callSite(PARAMS.get("onload"));
  // Google's loading snippet queues `ready` callbacks here until the script arrives.
  if (FLAVOUR.global === "grecaptcha") {
    for (const callback of PAGE.___grecaptcha_cfg?.fns?.splice(0) ?? []) callSite(callback);
  }
});

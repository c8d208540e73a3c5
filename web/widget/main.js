// The global that sites call, and what happens when the script loads.

import { checkDeadlines } from "./deadline.js";
import { DECLINED, addWidget, elementFor, removeWidget, widgetFor } from "./registry.js";
import { addClient, clientFor, executeUnseen } from "./scored.js";
import { ALSO_RECAPTCHA, FLAVOUR, PAGE, PARAMS, callSite } from "./script.js";
import { LATE, renderContainers, watchPage } from "./watch.js";

/** @import { Handle, Options } from "./types.js" */

const RECAPTCHA = FLAVOUR.global === "grecaptcha";

/**
 * @param {unknown} value
 * @returns {value is Options}
 */
const isOptions = (value) => value?.constructor === Object;

/**
 * @param {Handle} target
 * @param {Options} [options]
 */
function render(target, options = {}) {
  // reCAPTCHA v3 takes the options alone.
  if (RECAPTCHA && isOptions(target)) return addClient(target);
  const container = elementFor(target);
  if (!container) throw new Error(`Stockade: there is no element ${target}`);
  if (!options.sitekey && !container.getAttribute("data-sitekey")) {
    throw new Error("Stockade: the sitekey is missing");
  }
  // A site that counts on reCAPTCHA's ids does not know that a late container already has one.
  return addWidget(container, options, LATE.delete(container) ? widgetFor(container)?.number : undefined);
}

/** @param {Handle} handle */
function remove(handle) {
  const widget = widgetFor(handle);
  if (widget) DECLINED.add(widget.container);
  removeWidget(widget);
}

/**
 * The widget, with no pass that has expired unnoticed.
 * @param {Handle} handle
 */
function current(handle) {
  checkDeadlines();
  return widgetFor(handle);
}

/**
 * @param {Handle} handle
 * @param {Options} [options]
 * @returns {Promise<unknown> | undefined}
 */
function execute(handle, options) {
  // hCaptcha lets the id be left out, and Turnstile lets `execute` do the rendering.
  if (isOptions(handle)) return execute(null, handle);
  const known = current(handle);
  if (RECAPTCHA && !known && !elementFor(handle)) {
    const client = clientFor(handle) ?? (typeof handle === "string" && { sitekey: handle });
    if (client) return executeUnseen({ ...client, ...options });
  }
  const widget = known ?? widgetFor(render(handle, options));
  if (!widget) return Promise.reject("unsupported");
  // A pass names one action, so a call for another waits its turn.
  if (widget.waiting.length && options?.action && options.action !== widget.settings.get("action")) {
    return widget.execute().then(() => execute(handle, options));
  }
  Object.assign(widget.settings.options, options);
  widget.sitekey = widget.settings.get("sitekey");
  const outcome = widget.execute();
  if (FLAVOUR.global !== "hcaptcha") return outcome;
  if (options?.async) return outcome.then((response) => ({ response, key: widget.id }));
}

/** @param {() => void} callback */
function ready(callback) {
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", () => callback());
  else queueMicrotask(callback);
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
    getResponse: (handle) => current(handle)?.token ?? "",
    /** @param {Handle} handle */
    isExpired: (handle) => current(handle)?.expired ?? false,
    /** @param {Handle} handle */
    getRespKey: (handle) => (current(handle)?.token ? widgetFor(handle)?.id : ""),
    /** @type {(handle: Handle, data?: Options) => void} */
    setData: (handle, data) => void Object.assign(widgetFor(handle)?.settings.options ?? {}, data),
    [RENDER_ALL]: renderContainers,
  };
  watchPage();
}
if (ALSO_RECAPTCHA) PAGE.grecaptcha ??= PAGE.hcaptcha;
if (FLAVOUR.path.includes("enterprise")) PAGE.grecaptcha.enterprise ??= { ...PAGE.grecaptcha };

ready(() => {
  if (PARAMS.get("render") !== "explicit") PAGE[FLAVOUR.global][RENDER_ALL]();
  callSite(PARAMS.get("onload"));
  // Google's loading snippet queues `ready` callbacks here until the script arrives.
  if (RECAPTCHA) for (const callback of PAGE.___grecaptcha_cfg?.fns?.splice(0) ?? []) callSite(callback);
});

// Follows the page as it changes, so that each form holds a live pass or a widget that can earn one.

import { checkDeadlines } from "./deadline.js";
import { CONTAINERS, MARKER, PARTS, holdsWidget, isCopy } from "./placement.js";
import { DECLINED, WIDGETS, addWidget, widgetFor, widgetMarkedBy } from "./registry.js";
import { FLAVOUR, PAGE, callSite } from "./script.js";
import { nearest } from "./tree.js";

/** @import { Widget } from "./widget.js" */

/** Milliseconds between scans of a page that keeps changing, and between checks of one that does not. */
const SCAN_INTERVAL = 50, CHECK_INTERVAL = 1000;
/** The copy of this script that watches the page. A site may delete the global and load another. */
const WATCHER = Symbol.for(`stockade.${FLAVOUR.global}`);
const isWatching = () => PAGE[WATCHER] === onMarker;

/** @type {Set<HTMLElement>} Copied markers that have joined the page since the last scan. */
const COPIES = new Set();
/** @type {WeakSet<Element>} Containers that arrived after the script, and that the site has not rendered. */
export const LATE = new WeakSet();
/** @type {WeakSet<Node>} */
const WATCHED_ROOTS = new WeakSet();
const OBSERVER = new MutationObserver(requestScan);
let rendersContainers = false, scanning = false, scanAgain = false;

/**
 * Starts afresh without the site having asked, because the pass may well have been spent.
 * @param {Widget} widget
 */
function discardPass(widget) {
  const { token } = widget;
  widget.reset();
  if (token) widget.settings.call("expired-callback");
}

/** @param {Widget} widget */
function checkWidget(widget) {
  const { placement, settings, present: before } = widget;
  if (!placement.present) {
    if (!before) return;
    // It keeps its pass, which a site may still ask for after taking the form away.
    widget.present = false;
    widget.rest();
    widget.refuse("challenge-closed");
    return placement.withdraw();
  }
  widget.present = true;
  const lost = placement.mend() && before;
  const blanked = widget.token && placement.fields.some(({ value }) => !value);
  const { sitekey } = widget;
  widget.sitekey = settings.get("sitekey");
  if (lost || blanked || before === false || sitekey !== widget.sitekey) discardPass(widget);
  for (const element of [widget.container, placement.form]) if (element) watchRoot(element.getRootNode());
  widget.frame.mend();
  widget.starter.check();
}

export function checkWidgets() {
  checkDeadlines();
  if (isWatching()) for (const widget of [...WIDGETS]) if (WIDGETS.has(widget)) checkWidget(widget);
}

/**
 * Gives a copy of a widget, which is only dead markup, a widget of its own with the same options.
 * @param {HTMLElement} marker
 */
function reviveCopy(marker) {
  const original = widgetMarkedBy(marker);
  if (!original || !marker.isConnected) return;
  const { bound } = original.placement;
  let container = bound ? marker.previousElementSibling : marker.parentElement;
  while (bound && container?.matches(PARTS)) container = container.previousElementSibling;
  if (container?.localName !== original.container.localName || widgetFor(container)) return;
  const replaced = !original.container.isConnected;
  addWidget(container, original.settings.options, replaced ? original.number : undefined);
  if (replaced && original.token) discardPass(original);
}

function scan() {
  if (!isWatching()) return OBSERVER.disconnect();
  const roots = new Set([document, ...[...COPIES].map((marker) => /** @type {Document} */ (marker.getRootNode()))]);
  for (const marker of COPIES) if (COPIES.delete(marker)) reviveCopy(marker);
  for (const root of roots) for (const part of root.querySelectorAll(PARTS)) if (isCopy(part)) part.remove();
  for (const container of rendersContainers ? document.querySelectorAll(CONTAINERS) : []) {
    if (!DECLINED.has(container) && !holdsWidget(container) && renderContainer(container)) LATE.add(container);
  }
  checkWidgets();
}

/** @param {Element} container */
function renderContainer(container) {
  const wanted = container.getAttribute("data-sitekey") && !widgetFor(container);
  if (wanted) callSite(addWidget, container, {});
  return wanted;
}

/** The first change is handled before the page is next drawn. The limit also ends any contest with another observer. */
function requestScan() {
  scanAgain = scanning;
  if (scanning) return;
  scanning = true;
  queueMicrotask(scan);
  setTimeout(() => {
    scanning = false;
    if (scanAgain) requestScan();
  }, SCAN_INTERVAL);
}

/** @param {HTMLElement} marker one that has joined or left the page */
function onMarker(marker) {
  if (isCopy(marker)) COPIES.add(marker);
  requestScan();
}

/** @param {Event} event its entries are already collected, so they may hold a pass that is dropped here */
function onFormData(event) {
  const { formData } = /** @type {FormDataEvent} */ (event);
  const held = [...WIDGETS].map(({ token, placement }) => ({ token, fields: placement.fields }));
  scan();
  for (const { token, fields } of held) {
    for (const { name, value } of fields) if (token && !value && formData.get(name) === token) formData.set(name, "");
  }
}

/** @param {Event} event */
function onReset(event) {
  // Only once the event is over is it known whether a listener has cancelled it.
  const { target } = event;
  setTimeout(() => {
    if (event.defaultPrevented) return;
    for (const widget of WIDGETS) if (widget.token && nearest(widget.container, "form") === target) discardPass(widget);
  });
}

/** @param {Node} root the document or a shadow root, which a form's events do not leave */
function watchRoot(root) {
  if (WATCHED_ROOTS.has(root)) return;
  WATCHED_ROOTS.add(root);
  OBSERVER.observe(root, { childList: true, subtree: true, attributeFilter: ["class", "data-sitekey"] });
  root.addEventListener("submit", scan, true);
  root.addEventListener("formdata", onFormData, true);
  root.addEventListener("reset", onReset, true);
}

/** Gives every container a widget, now and as more arrive. */
export function renderContainers() {
  rendersContainers = true;
  for (const container of document.querySelectorAll(CONTAINERS)) renderContainer(container);
}

export function watchPage() {
  PAGE[WATCHER] = onMarker;
  watchRoot(document);
  setInterval(checkWidgets, CHECK_INTERVAL);
  // Each of these can come before the first timer after a sleep.
  for (const type of ["pointerdown", "keydown", "focus", "visibilitychange"]) addEventListener(type, checkWidgets, true);
  // The pass on a page that the Back button restores has most likely been spent.
  addEventListener("pageshow", ({ persisted }) => persisted && WIDGETS.forEach(discardPass));
  if (customElements.get(MARKER)) return;
  customElements.define(MARKER, class extends HTMLElement {
    connectedCallback() {
      PAGE[WATCHER](this);
    }

    disconnectedCallback() {
      PAGE[WATCHER](this);
    }
  });
}

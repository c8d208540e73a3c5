// Where a widget's parts stand in the page, and putting them back when the page disturbs them.

import { make } from "./dom.js";
import { ALSO_RECAPTCHA, CLASSIC, FLAVOUR } from "./script.js";
import { nearest } from "./tree.js";

/** The elements that get a widget with no call to `render`. */
export const CONTAINERS = `.${FLAVOUR.container}[data-sitekey]`;
/** A custom element, so that the browser says when a widget, or a copy of one, joins or leaves the page. */
export const MARKER = `${FLAVOUR.global}-marker`;
/** Every part has this attribute, and so has every copy of one. */
export const PARTS = `[data-stockade=${FLAVOUR.global}]`;
/** Only the originals have this property. */
const ORIGINAL = Symbol.for("stockade.original");

/** @param {Element} part */
export const isCopy = (part) => !(ORIGINAL in part);

/** @param {Element} element */
export const holdsWidget = (element) => [...element.querySelectorAll(MARKER)].some((marker) => !isCopy(marker));

/**
 * @param {string | false} name
 * @param {number} number how many widgets came before this one
 */
function makeFields(name, number) {
  const names = name ? [name, ...(ALSO_RECAPTCHA ? ["g-recaptcha-response"] : [])] : [];
  return names.map((name) => {
    // Without `autocomplete`, Firefox puts the old value back after a reload.
    const attributes = { name, id: number ? `${name}-${number}` : name, autocomplete: "off" };
    return CLASSIC ? make("textarea", name, attributes) : make("input", "", { ...attributes, type: "hidden" });
  });
}

export class Placement {
  marker = document.createElement(MARKER);
  /** @type {Element | undefined} The form that holds the fields, if it is outside the container's tree. */
  form;

  /**
   * @param {Element} container
   * @param {HTMLElement} host
   * @param {string | false} fieldName
   * @param {number} number
   */
  constructor(container, host, fieldName, number) {
    this.container = container;
    this.host = host;
    /** Whether the container is a button, which has the parts after it rather than inside it. */
    this.bound = container.matches("button,input");
    this.fields = makeFields(fieldName, number);
    this.parts = [host, ...this.fields, this.marker];
    for (const part of this.parts) {
      Object.assign(part, { [ORIGINAL]: true }).dataset.stockade = FLAVOUR.global;
      if (part !== host) part.style.setProperty("display", "none", "important");
    }
    this.insert();
  }

  insert() {
    if (this.bound) this.container.after(...this.parts);
    else this.container.replaceChildren(...this.parts);
    this.form = undefined;
    this.placeFields();
  }

  /** A form sends only the fields of its own tree. */
  placeFields() {
    const around = nearest(this.container, "form");
    const form = around?.getRootNode() === this.container.getRootNode() ? undefined : around;
    if (form === this.form && this.fields.every(({ parentNode }) => parentNode)) return;
    this.form = form;
    if (form) form.append(...this.fields);
    else this.marker.before(...this.fields);
  }

  /** Whether the page has taken the widget out of its container, or its button away from it. */
  get displaced() {
    return this.marker.parentNode !== (this.bound ? this.container.parentNode : this.container) || !this.host.parentNode;
  }

  /** Whether the widget is on the page, or can be put back without destroying the site's own content. */
  get present() {
    const { container } = this;
    if (!container.isConnected) return false;
    if (this.bound || container.contains(this.host) || !this.displaced) return true;
    const vacant = !container.textContent?.trim() && [...container.children].every((child) => child.matches(PARTS));
    return vacant || (container.matches(CONTAINERS) && !holdsWidget(container));
  }

  /** @returns {boolean} whether the page had thrown the widget away */
  mend() {
    const lost = !this.host.isConnected;
    // A site may wrap what it finds in the container in elements of its own.
    if (this.displaced && (this.bound || !this.container.contains(this.host))) this.insert();
    else this.placeFields();
    return lost;
  }

  /** Takes away the parts that did not leave the page with the container. */
  withdraw() {
    for (const part of this.parts) if (part.isConnected) part.remove();
  }
}

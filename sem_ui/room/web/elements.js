// @ts-check
// What the phone's page and the projector both build with. Text only ever becomes text nodes.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @param {string} name A tag, with any classes after dots.
 * @param {Record<string, unknown>} properties
 * @param {Child[]} children
 * @returns {HTMLElement}
 */
export function element(name, properties = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = Object.assign(document.createElement(tag), properties);
  made.classList.add(...classes.filter(Boolean));
  if (children.length) fill(made, children);
  return made;
}

/** @param {string} name @param {Child[]} children */
export const plain = (name, ...children) => element(name, {}, ...children);

/** @param {Element} parent @param {Child[]} children */
export const fill = (parent, children) =>
  parent.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));

/** @param {ParentNode} parent @param {string} selector Of something that the page is known to have. */
export const find = (parent, selector) => /** @type {HTMLElement} */ (parent.querySelector(selector));

/** @param {number} index Of a choice. */
export const letter = (index) => String.fromCharCode(65 + index);

/** An item that the browser keeps if it will, and otherwise only this page does. */
export class Kept {
  /** @type {any} */
  #held = null;

  /** @param {"localStorage" | "sessionStorage"} store @param {string} name */
  constructor(store, name) {
    this.store = store;
    this.name = name;
  }

  get value() {
    try {
      return JSON.parse(window[this.store].getItem(this.name) ?? "null") ?? this.#held;
    } catch {
      return this.#held;
    }
  }

  set value(value) {
    try {
      if (value === null) window[this.store].removeItem(this.name);
      else window[this.store].setItem(this.name, JSON.stringify(value));
      this.#held = null;
    } catch {
      this.#held = value;
    }
  }
}

// @ts-check
// <sem-lab-room>, the button that starts a room or brings its screen back, wherever a page puts one. The rest is
// loaded only when there is a room. ../projector.py is the other half.

import { Kept } from "./elements.js";

/**
 * @typedef {object} Page The Streamlit page that is on show.
 * @property {{offer: {question: any, link: string} | null, reply: any, starts: boolean}} data
 * @property {HTMLElement} parentElement
 * @property {(name: string, value: object) => void} setTriggerValue
 */

const START = "Start a room";
/** The room's code, and the key that controls it. */
const owned = new Kept("localStorage", "sem-lab-room");
/** @type {Set<RoomButton>} */
const buttons = new Set();
let label = START;
/** @type {Page} */
let page;
/** @type {Promise<import("./projector.js").Projector> | undefined} */
let loading;

function projector() {
  loading ??= import("./projector.js").then(({ Projector }) => new Projector(owned, () => page, relabel));
  return loading;
}

/** @param {string} [text] */
function relabel(text = START) {
  label = text;
  for (const each of buttons) each.draw();
}

class RoomButton extends HTMLElement {
  button = document.createElement("button");

  connectedCallback() {
    this.button.onclick = async (event) => {
      event.stopPropagation();
      (await projector()).open();
    };
    this.replaceChildren(this.button);
    buttons.add(this);
    this.draw();
  }

  disconnectedCallback() {
    buttons.delete(this);
  }

  draw() {
    this.button.textContent = label;
    this.hidden = label === START && !page?.data.starts && Boolean(page?.parentElement.contains(this));
  }
}

if (!customElements.get("sem-lab-room")) customElements.define("sem-lab-room", RoomButton);

/** @param {Page} component */
export function mount(component) {
  page = component;
  relabel(label);
  if (loading || owned.value) projector().then((each) => each.pageChanged());
}

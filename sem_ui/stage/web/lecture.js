// @ts-check
// The one lecture that Present starts. It holds the screen and the keys, and outlives every page. The Market page's
// stage (presenter.js) or else the page's widgets (present.js) carry out its commands.

import { takeKeys } from "./keys.js";

/**
 * @typedef {{action: string, index?: number}} Command
 * @typedef {{title: string, path: string, shown: boolean, skip: boolean}} Page
 * @typedef {object} Performer
 * @property {(command: Command) => unknown} obey
 * @property {() => void} focus
 */

const DESIGNED = { width: 1280, height: 720 }; // any other screen shows the same layout, to scale
const ENLARGED = 1.5; // which makes a page's text as large as the stage's
const html = document.documentElement;
/** @type {Set<PageMenu>} */
const menus = new Set();

function magnify() {
  const zoom = ENLARGED * Math.min(innerWidth / DESIGNED.width, innerHeight / DESIGNED.height);
  html.style.setProperty("--sem-zoom", String(Math.max(zoom, 1)));
}

class Lecture {
  /** @type {AbortController | null} */
  #session = null;
  /** @type {Page[]} None, for a stage that is alone in a file. */
  pages = [];
  /** @type {Performer | null} */
  stage = null;
  /** @type {Performer | null} */
  widgets = null;

  get running() {
    return Boolean(this.#session);
  }

  get performer() {
    return this.stage ?? this.widgets;
  }

  /** Whether the address names a page that has not yet arrived. */
  get travelling() {
    const shown = this.pages.find((page) => page.shown);
    return this.pages.some(({ path }) => path && location.pathname.endsWith(`/${path}`) !== (path === shown?.path));
  }

  enter() {
    if (this.running) return;
    this.#session = new AbortController();
    const { signal } = this.#session;
    magnify();
    addEventListener("resize", magnify, { signal });
    takeKeys((/** @type {Command} */ command) => this.obey(command), signal);
    this.#announce();
    // Where full screen is refused, as on an iPhone, the lecture still fills the window.
    html.requestFullscreen?.().catch(() => {});
  }

  async leave() {
    if (!this.running) return;
    this.#session?.abort();
    this.#session = null;
    this.#announce();
    if (document.fullscreenElement) await document.exitFullscreen().catch(() => {});
    this.performer?.focus();
  }

  /** Tell the page that the lecture has started or ended. */
  #announce() {
    html.classList.toggle("sem-presenting", this.running);
    document.dispatchEvent(new Event("sem-lab-lecture"));
    this.performer?.focus();
  }

  /** @param {Command} command */
  obey(command) {
    const { action } = command;
    if (action === "enter") this.enter();
    else if (action === "leave") this.leave();
    else if (this.travelling) return;
    else if (action === "next-page") this.turn(1);
    else if (action === "back-page") this.turn(-1);
    else this.performer?.obey(command);
  }

  /** Go on to the next page of the lecture, or back to the one before. @param {number} by */
  turn(by) {
    const route = this.pages.filter(({ skip, shown }) => shown || !skip);
    const page = route[route.findIndex(({ shown }) => shown) + by];
    if (page && !this.travelling) this.open(page.path);
  }

  /** Streamlit follows the address, as it does for the browser's own Back button. @param {string} path */
  open(path) {
    history.pushState(null, "", new URL(`./${path}`, document.baseURI));
    dispatchEvent(new PopStateEvent("popstate"));
  }

  /** @param {Page[]} pages */
  list(pages) {
    if (JSON.stringify(pages) === JSON.stringify(this.pages)) return;
    this.pages = pages;
    for (const menu of menus) menu.draw();
  }
}

export const lecture = new Lecture();

/** <sem-lab-pages>, which stands in for the navigation. */
class PageMenu extends HTMLElement {
  select = Object.assign(document.createElement("select"), { ariaLabel: "Page", title: "Page (Shift and → or ←)" });

  connectedCallback() {
    this.select.oninput = (event) => event.stopPropagation();
    this.select.onchange = (event) => {
      event.stopPropagation();
      lecture.open(this.select.value);
      lecture.performer?.focus();
    };
    this.replaceChildren(this.select);
    menus.add(this);
    this.draw();
  }

  disconnectedCallback() {
    menus.delete(this);
  }

  draw() {
    this.select.replaceChildren(
      ...lecture.pages.map(({ title, path, shown }) => new Option(title, path, shown, shown)),
    );
    this.hidden = !lecture.pages.length;
  }
}

if (!customElements.get("sem-lab-pages")) customElements.define("sem-lab-pages", PageMenu);

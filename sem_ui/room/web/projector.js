// @ts-check
// The room's screen, as a dialog over whatever page is on show. It outlasts pages, and finds its room after a reload.

/** @import { Page } from "./button.js" */
/** @import { View } from "./connection.js" */
import { Connection, secret } from "./connection.js";
import { element, fill, find, Kept } from "./elements.js";
import style from "./projector.css.js";
import markup from "./projector.html.js";
import { Chart } from "./projector-chart.js";
import { parts } from "./projector-parts.js";

const THEME = ["text-color", "background-color", "secondary-background-color", "primary-color", "border-color", "font"];
const NEXT = ["PageDown", "ArrowRight"];
const BACK = ["PageUp", "ArrowLeft"];

export class Projector {
  /** @type {Connection | undefined} */
  #connection;
  /** @type {View | undefined} */
  #view;
  /** @type {Record<string, string>} What each part of the screen holds, so that it is left alone until that changes. */
  #drawn = {};
  #shown = new Kept("sessionStorage", "sem-lab-room-shown");
  #menu = false;
  #doubted = "";
  #network = 0;
  #request = "";

  /** @param {Kept} owned @param {() => Page} page @param {(label?: string) => void} relabel */
  constructor(owned, page, relabel) {
    this.owned = owned;
    this.page = page;
    this.relabel = relabel;
    const properties = { ariaLabel: "The room", tabIndex: -1, innerHTML: `<style>${style}</style>${markup}` };
    this.dialog = /** @type {HTMLDialogElement} */ (element("dialog.sem-room", properties));
    this.chart = new Chart(find(this.dialog, ".room-chart"), (sentence) => this.#say(sentence));
    document.body.append(this.dialog);
    this.dialog.onclose = () => {
      this.#shown.value = this.dialog.open || null;
    };
    // The second click of a double click would land on the next step's button.
    this.dialog.onclick = ({ target, detail }) =>
      detail < 2 && this.#press(/** @type {Element} */ (target).closest("button"));
    addEventListener("keydown", (event) => this.dialog.open && this.#key(event), true);
    if (owned.value) this.#connect();
    if (owned.value && this.#shown.value) this.#show();
  }

  /** From the page's button. A question that the room has not had is offered first. */
  open() {
    const { offer } = this.page().data;
    const view = this.#view;
    const waiting = view?.turn && view.kind !== "samples"; // for the instructor to close a vote or a round
    if (offer && view) this.#menu = !waiting && offer.link !== view.link;
    if (!this.#connection) this.#connect();
    this.#show();
  }

  pageChanged() {
    const { reply } = this.page().data;
    if (this.#request && reply?.id === this.#request) {
      this.#request = "";
      if (reply.notice) this.#say(reply.notice);
      else this.#begin({ do: "samples", population: reply.population });
    }
    this.#draw();
  }

  #connect() {
    const code = String(10_000 + (crypto.getRandomValues(new Uint32Array(1))[0] % 90_000));
    const room = this.owned.value ?? { code, key: secret(), start: true };
    const url = new URL(`room/${room.code}`, document.baseURI);
    this.#say("");
    this.#connection = new Connection(url, {
      hello: () => ({ projector: room.key, start: Boolean(room.start), address: url.href }),
      view: (view, first) => {
        if (first) {
          room.start = false;
          this.owned.value = room;
          this.#say("");
        }
        this.#view = view;
        this.#draw();
      },
      notice: (sentence) => this.#say(sentence),
      offline: (why) => {
        this.#say(why);
        this.relabel("Room offline");
      },
      refused: (kind, why) => {
        if (kind !== "tabs" && this.owned.value?.code === room.code) this.owned.value = null;
        this.#connection = this.#view = undefined;
        this.#menu = false;
        if (kind === "taken" && room.start) return this.#connect();
        this.#say(kind === "unknown" ? `Room ${room.code} has ended.` : why);
        return this.#draw();
      },
    });
    this.#draw();
  }

  #show() {
    const theme = getComputedStyle(this.page().parentElement);
    for (const name of THEME) this.dialog.style.setProperty(`--st-${name}`, theme.getPropertyValue(`--st-${name}`));
    this.#shown.value = true;
    if (!this.dialog.open) this.dialog.showModal();
    this.dialog.focus();
    this.#draw();
  }

  /** @param {string} sentence */
  #say(sentence) {
    fill(find(this.dialog, ".room-trouble"), [sentence]);
  }

  #draw() {
    const view = this.#view;
    if (!view) this.relabel();
    else if (this.#connection?.online) this.relabel(view.turn ? view.progress : `Room: ${view.joined} in`);
    if (!this.dialog.open) return;
    const lobby = !view || view.kind === "lobby" || this.#menu;
    const { offer } = this.page().data;
    const situation = { lobby, offer, network: this.#network, doubted: this.#doubted, connecting: !!this.#connection };
    Object.assign(this.dialog.dataset, { screen: lobby ? "lobby" : view.kind, figure: Boolean(view?.figure) });
    for (const [name, children] of Object.entries(parts(view, situation))) {
      const made = element("div", {}, ...children);
      if (this.#drawn[name] === made.innerHTML) continue;
      this.#drawn[name] = made.innerHTML;
      fill(find(this.dialog, `.room-${name}`), [...made.childNodes]);
    }
    if (!this.dialog.contains(document.activeElement)) this.dialog.focus();
    if (!lobby) this.chart.show(view.figure, view.alt);
  }

  /** The page under the dialog gets no keys. A clicker presses the main button. @param {KeyboardEvent} event */
  #key(event) {
    event.stopPropagation();
    const selector = NEXT.includes(event.key) ? ".room-actions .main" : BACK.includes(event.key) && '[value="back"]';
    if (selector && !event.repeat) this.#press(this.dialog.querySelector(selector));
  }

  /** @param {HTMLButtonElement | null} button */
  #press(button) {
    if (!button) return;
    if (this.#connection?.online) this.#say("");
    const name = button.dataset.do ?? "";
    const costly = name === "end" || (name === "market" && this.#view?.begun.includes(name));
    this.#doubted = costly && this.#doubted !== name ? name : "";
    const { value } = button;
    /** @type {Record<string, () => unknown>} */
    const actions = {
      start: () => this.#connect(),
      hide: () => this.dialog.close(),
      menu: () => (this.#menu = true),
      network: () => this.#network++,
      robots: () => this.#send({ do: "robots", on: !this.#view?.robots }),
      end: () => this.#send({ do: "end" }),
      resume: () => this.#begin({ do: "resume", kind: value }),
      vote: () => this.#begin({ do: "vote", ...this.page().data.offer }),
      market: () => this.#begin({ do: "market" }),
      samples: () => this.#askForMarket(),
      lessons: () => this.#leaveFor({ action: "lessons" }),
      build: () => this.#leaveFor({ action: "build", csv: this.#view?.csv }),
      csv: () => save("class-market.csv", this.#view?.csv),
      act: () => {
        const sent = this.#send({ do: "act", action: value });
        if (sent && value === "answer") this.#leaveFor({ action: "answer", link: this.#view?.link });
      },
    };
    if (!this.#doubted) actions[name]();
    this.#draw();
  }

  /** @param {object} command */
  #send(command) {
    return Boolean(this.#connection?.online && this.#connection.send(command));
  }

  /** @param {object} command */
  #begin(command) {
    if (this.#send(command)) this.#menu = false;
  }

  /** The stage says what it shows, and Python turns that into a population, which comes back as the page's reply. */
  #askForMarket() {
    const detail = {};
    document.dispatchEvent(new CustomEvent("sem-lab-market", { detail }));
    this.#request = secret();
    this.page().setTriggerValue("send", { action: "population", id: this.#request, ...detail });
  }

  /** @param {object} message */
  #leaveFor(message) {
    this.dialog.close();
    this.page().setTriggerValue("send", message);
  }
}

/** @param {string} download @param {string} text */
function save(download, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

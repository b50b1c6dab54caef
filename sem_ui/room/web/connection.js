// @ts-check
// A page's socket to its room, which comes back by itself after a drop or a sleep. See ../sockets.py.

/** @typedef {Record<string, any>} View All that this page is to show. */
/**
 * @typedef {object} Listener
 * @property {() => object} hello
 * @property {(view: View, first: boolean) => void} view `first` is for the first on a new socket.
 * @property {(sentence: string) => void} notice
 * @property {(why: string) => void} offline
 * @property {(kind: string, why: string) => void} refused For good: the connection has stopped.
 */

const SILENCE = 12_000; // milliseconds after which the line is taken to be dead
const SIGN_OF_LIFE = 4000;
const LONGEST_WAIT = 4000;
const PASSING = ["fast", "busy"];

/** 128 random bits. `randomUUID` needs HTTPS, which a classroom lacks. */
export const secret = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

export class Connection {
  /** @type {WebSocket | undefined} */
  #socket;
  #timer = 0;
  #failures = 0;
  #sent = 0;
  #stopped = new AbortController();
  online = false;

  /** @param {URL} room The phones' page. @param {Listener} listener */
  constructor(room, listener) {
    this.url = `${room.href.replace(/^http/, "ws")}/socket`;
    this.listener = listener;
    const { signal } = this.#stopped;
    const wake = () => this.online || document.hidden || this.#open();
    addEventListener("online", wake, { signal });
    addEventListener("pageshow", ({ persisted }) => persisted && this.#open(), { signal });
    document.addEventListener("visibilitychange", wake, { signal });
    addEventListener("offline", () => this.#drop(), { signal });
    addEventListener("pagehide", () => this.#drop(), { signal });
    this.#open();
  }

  /** @param {object} message @returns {boolean} Whether it has left. */
  send(message) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return false;
    this.#socket.send(JSON.stringify(message));
    this.#sent = performance.now();
    return true;
  }

  stop() {
    this.#stopped.abort();
    this.#hangUp();
  }

  #open() {
    this.#hangUp();
    this.#socket = new WebSocket(this.url);
    this.#socket.onopen = () => this.send(this.listener.hello());
    this.#socket.onmessage = ({ data }) => this.#hear(JSON.parse(data));
    this.#socket.onclose = () => this.#drop();
    this.#watch();
  }

  /** @param {{view?: View, notice?: string, refused?: string, why?: string}} message */
  #hear({ view, notice, refused, why = "" }) {
    this.#watch();
    if (performance.now() - this.#sent > SIGN_OF_LIFE) this.send({});
    if (refused && PASSING.includes(refused)) {
      this.#failures = Infinity;
      this.#drop(why);
    } else if (refused) {
      this.stop();
      this.listener.refused(refused, why);
    } else if (notice) this.listener.notice(notice);
    else if (view) {
      const first = !this.online;
      this.online = true;
      this.#failures = 0;
      this.listener.view(view, first);
    }
  }

  #watch() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#drop(), SILENCE);
  }

  /** The wait is random, so that a hall's phones do not all come back in the same instant. */
  #drop(why = "Offline. Reconnecting…") {
    this.#hangUp();
    const wait = Math.min(500 * 2 ** this.#failures++, LONGEST_WAIT) * (0.5 + Math.random() / 2);
    this.#timer = setTimeout(() => this.#open(), wait);
    this.listener.offline(why);
  }

  #hangUp() {
    clearTimeout(this.#timer);
    this.online = false;
    if (this.#socket) Object.assign(this.#socket, { onopen: null, onmessage: null, onclose: null }).close();
    this.#socket = undefined;
  }
}

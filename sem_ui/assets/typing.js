// @ts-check
// Streamlit hears of a text field only when the cursor leaves it. Until the server has the text, it is held here,
// and stored at every key. ../session/drafts.py takes in the text of a field that is gone, as after a reload.

const FIELD = ":is([data-testid=stTextInput] input, [data-testid=stTextArea] textarea)";
const KEY = /(?:^| )st-key-(\S+?)(?:--\d+)?(?: |$)/;
const LONGEST_TYPED = 200_000;
const LOOK_MS = 400;
const QUIET_MS = 1000; // a report just after a click on a link would undo the change of page
const LEAVING_MS = 150; // and so would a field's own text, which Streamlit sends just after the cursor leaves

/** @typedef {HTMLInputElement | HTMLTextAreaElement} Field */
/** @typedef {[owner: string, name: string, text: string]} Keystrokes */

/** The same as `checksum` in ../session/storage.py. @param {string} text */
function checksum(text) {
  return new TextEncoder().encode(text).reduce((sum, byte) => (sum * 257 + byte + 1) % 2_147_483_647, 0);
}

/** @param {string | undefined} stored @returns {Keystrokes[]} */
function parsed(stored) {
  try {
    /** @type {unknown[][]} */
    const rows = JSON.parse(stored ?? "").texts;
    return rows.map(([owner, name, text]) => [String(owner), String(name), String(text)]);
  } catch {
    return [];
  }
}

/** A tap leaves a field and follows a link at once, so the link waits its turn. @param {MouseEvent} event */
function followLater(event) {
  const link = event.target instanceof Element && event.target.closest("a");
  if (!link || link.target || !event.isTrusted || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  event.stopPropagation();
  setTimeout(() => link.click(), LEAVING_MS);
}

export class Typing {
  /** The work on show. */
  owner = "";
  /** What the server has of each field. @type {WeakMap<EventTarget, string>} */
  entered = new WeakMap();

  /**
   * @param {string | undefined} stored what an earlier visit left
   * @param {(text: string | null) => void} store
   * @param {() => void} report asks for `stranded` to be sent
   */
  constructor(stored, store, report) {
    /** @type {{ row: Keystrokes, field?: Field, reported?: boolean }[]} */
    this.held = parsed(stored).map((row) => ({ row }));
    this.store = store;
    addEventListener("focusin", ({ target }) => {
      const field = /** @type {Field} */ (target);
      if (!this.held.some((item) => item.field === field)) this.entered.set(field, field.value);
    });
    addEventListener("input", ({ target }) => this.note(/** @type {Field} */ (target)));
    let [clicked, left] = [-QUIET_MS, -LEAVING_MS];
    addEventListener("focusout", ({ target }) => {
      if (this.held.some(({ field }) => field === target)) left = performance.now();
    });
    addEventListener("click", (event) => performance.now() < left + LEAVING_MS && followLater(event), true);
    addEventListener("click", ({ target, timeStamp }) => {
      if (target instanceof Element && target.closest("a")) clicked = timeStamp;
    });
    // A menu can close over its field. While the page runs, the server's receipt may be on its way.
    setInterval(() => {
      const unsent = this.held.some(({ field, reported }) => !reported && !field?.isConnected);
      const quiet = performance.now() > clicked + QUIET_MS;
      if (unsent && quiet && document.querySelector("[data-test-script-state=notRunning]")) report();
    }, LOOK_MS);
  }

  /** @param {Field} field */
  note(field) {
    const name = field.matches(FIELD) && field.closest(".stElementContainer")?.className.match(KEY)?.[1];
    if (!name) return;
    const others = this.held.filter(({ row }) => row[0] !== this.owner || row[1] !== name);
    const news = field.value !== this.entered.get(field) && field.value.length <= LONGEST_TYPED;
    this.hold(news ? [...others, { row: [this.owner, name, field.value], field }] : others);
  }

  /** Let go of the texts that the server has. @param {Record<string, number>} receipts checksums, by name */
  settle(receipts) {
    const done = this.held.filter(({ row: [, name, text] }) => receipts[name] === checksum(text));
    for (const { field, row } of done) if (field) this.entered.set(field, row[2]);
    if (done.length) this.hold(this.held.filter((item) => !done.includes(item)));
  }

  /** The texts whose fields are no longer on the page. */
  stranded() {
    const gone = this.held.filter(({ field }) => !field?.isConnected);
    for (const item of gone) item.reported = true;
    return gone.map(({ row }) => row);
  }

  /** @param {Typing["held"]} held */
  hold(held) {
    this.held = held;
    this.store(held.length ? JSON.stringify({ version: 1, texts: held.map(({ row }) => row) }) : null);
  }
}

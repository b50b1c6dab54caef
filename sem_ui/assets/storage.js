// The browser's half of ../session/storage.py. It never writes over a change that the server has not heard of.

const PREFIX = "sem-lab:";
const LONGEST_SPARE = 500_000;
const RETRY_MS = 5000;
const TYPING = "typing"; // the one item that the browser writes for itself

function stored() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => [key.slice(PREFIX.length), localStorage.getItem(key)]);
  } catch {
    return [];
  }
}

/** Whether the text was stored. The old text goes either way, so that it never passes for the new one. */
function store(name, text) {
  try {
    if (text === null) localStorage.removeItem(PREFIX + name);
    else localStorage.setItem(PREFIX + name, text);
    return true;
  } catch {
    if (text !== null) store(name, null);
    return text === null;
  }
}

class Keeper {
  // What storage refuses is held in the tab's history entry, which outlasts a reload.
  spare = new Map(history.state?.semLabSpare ?? []);

  constructor() {
    const hold = (text) => {
      this.put(TYPING, text);
      this.flag();
    };
    // biome-ignore lint/correctness/noUndeclaredVariables: typing.js is sent in the same module, to save a request.
    this.typing = new Typing(new Map([...stored(), ...this.spare]).get(TYPING), hold, () => this.report());
    const look = () => document.hidden || (this.look() && this.report());
    addEventListener("storage", look);
    document.addEventListener("visibilitychange", look);
    addEventListener("beforeunload", () => this.holdSpare());
    // After a restart or a long sleep the session is a new one, which would wait for a click and then lose it.
    const app = document.querySelector("[data-testid=stApp]");
    const greet = () => app.dataset.testConnectionState === "CONNECTED" && this.report();
    new MutationObserver(greet).observe(app, { attributeFilter: ["data-test-connection-state"] });
  }

  take({ data, setTriggerValue }) {
    const arriving = data.visit !== this.visit;
    if (arriving) this.begin(data);
    this.send = setTriggerValue;
    if (data.heard === this.number) {
      clearTimeout(this.retry);
      this.changes.clear();
    }
    const before = this.condition();
    const changed = this.look();
    if (data.batch > this.batch) this.apply(data);
    // Keystrokes are let go only once the writes that hold their text have been made.
    if (!this.missed) this.typing.settle(data.receipts);
    if (data.forgettings > this.forgettings) this.typing.hold([]);
    this.forgettings = data.forgettings;
    this.typing.owner = data.owner;
    this.holdSpare();
    this.flag();
    if (changed || this.condition() !== before || (arriving && data.awaited)) this.report();
  }

  begin({ visit, heard, cookie }) {
    this.cookie = cookie;
    Object.assign(this, { visit, number: heard, batch: 0, missed: false, seen: new Map(), changes: new Map() });
    this.refused = new Set(this.spare.keys());
  }

  condition() {
    return JSON.stringify([this.missed, ...this.refused]);
  }

  /** Whether anything is there that this tab has neither read nor written. */
  look() {
    const now = new Map([...stored(), ...this.spare]);
    const names = [...now.keys(), ...this.seen.keys()].filter(
      (name) => name !== TYPING && now.get(name) !== this.seen.get(name),
    );
    for (const name of names) this.changes.set(name, now.get(name) ?? null);
    this.seen = now;
    return names.length > 0;
  }

  apply({ batch, writes, whole }) {
    // Shortest first, so that a large item cannot crowd out a small one.
    const items = Object.entries(writes).sort(([, a], [, b]) => (a?.length ?? 0) - (b?.length ?? 0));
    this.missed = !whole && (batch > this.batch + 1 || items.length === 0);
    if (this.missed) return;
    this.batch = batch;
    for (const [name, text] of items.filter(([name]) => !this.changes.has(name))) this.put(name, text);
  }

  put(name, text) {
    for (const record of [this.spare, this.refused, this.seen]) record.delete(name);
    if (!store(name, text)) {
      this.refused.add(name);
      if (text.length > LONGEST_SPARE) return;
      this.spare.set(name, text);
    }
    if (text !== null) this.seen.set(name, text);
  }

  holdSpare() {
    if (this.spare.size || history.state?.semLabSpare?.length) {
      history.replaceState({ ...history.state, semLabSpare: [...this.spare] }, "");
    }
  }

  flag() {
    try {
      // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs HTTPS, which a classroom lacks.
      document.cookie = `${this.cookie}=1; path=/; samesite=lax; max-age=${this.seen.size ? 365 * 86_400 : 0}`;
    } catch {
      // Without the flag, the items arrive just after the first page.
    }
  }

  /** A report holds every change that is not yet acknowledged, and is repeated until it is. */
  report() {
    const { visit, missed } = this;
    this.number += 1;
    const [changes, refused] = [Object.fromEntries(this.changes), [...this.refused]];
    const report = { visit, number: this.number, changes, refused, missed, typed: this.typing.stranded() };
    const send = () => {
      this.retry = setTimeout(send, RETRY_MS);
      this.send("report", report);
    };
    clearTimeout(this.retry);
    send();
  }
}

export default function (component) {
  window.semLabKeeper ??= new Keeper();
  window.semLabKeeper.take(component);
}

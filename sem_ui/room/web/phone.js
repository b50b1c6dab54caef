// @ts-check
// A student's page. It draws whatever view the room last sent, and repeats an answer until that view holds it.

/** @import { View } from "./connection.js" */
import { Connection, secret } from "./connection.js";
import { fill, find, Kept } from "./elements.js";
import { screenFor } from "./phone-screens.js";

const page = document.documentElement;
const { root = "", code = "" } = page.dataset;
const roomAt = (/** @type {string} */ digits) => new URL(`${root}room/${digits}`, location.href);
const [live, trouble] = [".live", ".trouble"].map((selector) => find(document, selector));
const identity = new Kept("localStorage", "sem-lab-phone");
const unsent = new Kept("sessionStorage", "sem-lab-phone-answer");

/** @type {View} */
let view = {};
/** @type {{turn?: string, value?: number}} Where the thumb has left a slider. */
let draft = {};

function draw() {
  if (draft.turn !== view.turn) draft = { turn: view.turn };
  const focused = document.activeElement?.id;
  find(document, ".label").textContent = view.label ?? "SEM Lab";
  fill(live, screenFor(view, { answer, draft, unsent: unsent.value?.value ?? null }));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/** @param {number | boolean} value */
function answer(value) {
  unsent.value = { turn: view.turn, value };
  connection?.send(unsent.value);
  navigator.vibrate?.(10);
  draw();
}

/** @param {View} next @param {boolean} first */
function receive(next, first) {
  const waiting = unsent.value;
  const late = waiting && waiting.turn !== next.turn;
  trouble.textContent = late && !next.turn && next.mine !== waiting.value ? "Your last answer came too late." : "";
  if (late || waiting?.value === next.mine) unsent.value = null;
  else if (waiting && first) connection?.send(waiting);
  if (next.turn !== view.turn) scrollTo(0, 0);
  // Drawing again for nothing would take a slider from under the thumb.
  const changed = waiting || JSON.stringify(next) !== JSON.stringify(view);
  view = next;
  if (changed) draw();
}

/** @param {string} kind @param {string} why */
function refuse(kind, why) {
  page.dataset.code = "";
  trouble.textContent = "";
  // A room that was there a moment ago went with its server.
  find(document, ".refusal").textContent = kind === "unknown" ? `Room ${code} has ended.` : why;
  find(document, ".label").textContent = "SEM Lab";
  fill(live, []);
}

find(document, "form").onsubmit = (event) => {
  event.preventDefault();
  location.assign(roomAt(/** @type {HTMLInputElement} */ (find(document, "#code")).value.replace(/\s/g, "")));
};

if (code && !/^[0-9a-f]{32}$/.test(identity.value)) identity.value = secret();
const hello = { phone: identity.value };
const say = (/** @type {string} */ sentence) => fill(trouble, [sentence]);
const connection = code
  ? new Connection(roomAt(code), { hello: () => hello, view: receive, notice: say, offline: say, refused: refuse })
  : null;

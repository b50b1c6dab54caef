// @ts-check
// From a view to the words and buttons in each part of projector.html.

/** @import { View } from "./connection.js" */
/** @import { Child } from "./elements.js" */
import { element, letter, plain } from "./elements.js";

/**
 * @typedef {object} Situation What the projector knows and the room does not.
 * @property {boolean} lobby Whether it shows the QR code and the activities.
 * @property {{question: {text: string}, link: string} | null} offer The question on the page under it.
 * @property {number} network Which of the room's addresses it shows.
 * @property {string} doubted An action that would lose the class's work, and has been pressed once.
 * @property {boolean} connecting
 */

const UNREACHABLE = "Phones cannot reach this computer: for them, restart with sem-lab --share. Robots work now.";
const FEW = 10; // phones, below which robots are offered during an activity
const LONG = 330; // characters of a question that need smaller type

/** @param {string} action @param {string} label @param {Record<string, unknown>} [properties] */
function button(action, label, properties = {}) {
  const made = element("button", properties, label);
  made.dataset.do = action;
  return made;
}

/** @param {View} view @param {Situation} situation */
function menu(view, { offer, doubted }) {
  /** @param {string} kind @param {string} title @param {string} about @param {HTMLElement} start */
  const row = (kind, title, about, start) =>
    plain(
      "section",
      plain("div", plain("h2", title), plain("p", about)),
      view.begun.includes(kind) && button("resume", "Resume", { value: kind, ariaLabel: `Resume: ${title}` }),
      start,
    );
  /** @param {string} kind @param {string} title @param {string} about */
  const activity = (kind, title, about) => {
    const again = view.begun.includes(kind) && kind !== "vote";
    const label = doubted === kind ? "Lose the data?" : again ? "Restart" : "Start";
    return row(
      kind,
      title,
      about,
      button(kind, label, { className: again ? "" : "main", ariaLabel: `${label}: ${title}` }),
    );
  };
  return [
    offer
      ? activity("vote", "Vote", offer.question.text)
      : row("vote", "Vote", "On any question in Lessons.", button("lessons", "Choose one")),
    activity("samples", "One sample each", "Whose interval catches the true slope?"),
    activity("market", "Be the market", "Buy and sell, then look for your demand curve."),
  ];
}

/** @param {View} view @param {Situation} situation @returns {Record<string, Child[]>} */
function lobby(view, situation) {
  const [address, code] = view.invitations[situation.network % view.invitations.length];
  const [, site, room] = /^(.*)(\/room\/.*)$/.exec(address) ?? ["", address, ""];
  return {
    address: [],
    poster: [
      element("img", { src: code, alt: `A QR code of ${address}` }),
      plain("p", plain("span", site), plain("span", room)),
    ],
    menu: menu(view, situation),
    notes: [plain("span", view.reachable ? "No account, and no name." : UNREACHABLE)],
    actions: [
      view.invitations.length > 1 && button("network", "Another network"),
      button("robots", view.robots ? "Remove the robots" : "Add a robot class"),
      button("end", situation.doubted === "end" ? "End it for everyone?" : "End the room"),
    ],
  };
}

/** @param {View} view @param {Situation} situation @returns {Record<string, Child[]>} */
function activity(view, situation) {
  /** @type {string[]} */
  const setup = view.setup ?? [];
  /** @type {{name: string, label: string, main: boolean}[]} */
  const actions = view.actions.toSorted((/** @type {View} */ a, /** @type {View} */ b) => a.main - b.main);
  const long = [view.title, ...setup].join().length > LONG;
  const few = view.joined < FEW && !view.robots && view.kind !== "market";
  return {
    address: [view.invitations[situation.network % view.invitations.length][0]],
    words: [
      !view.figure && plain(`div.room-setup.${long ? "long" : ""}`, ...setup.map((line) => plain("p", line))),
      plain("h2", view.title),
      view.sentence && plain("p", view.sentence),
    ],
    choices: (view.choices ?? []).map((/** @type {string} */ text, /** @type {number} */ index) =>
      plain(`li.${index === view.answer ? "right" : ""}`, plain("b", letter(index)), plain("span", text)),
    ),
    notes: [plain("b", view.progress, view.beside && plain("small", view.beside)), view.key && plain("span", view.key)],
    actions: [
      few && button("robots", "Add a robot class"),
      view.kind === "vote" && view.turn && button("hide", "Show the picture"),
      view.csv && button("csv", "CSV", { ariaLabel: "Download the data as CSV" }),
      ...actions.map(({ name, label, main }) => button("act", label, { value: name, className: main ? "main" : "" })),
      view.last && button("build", "Open in Build", { className: "main" }),
    ],
  };
}

/** @param {View | undefined} view @param {Situation} situation @returns {Record<string, Child[]>} */
export function parts(view, situation) {
  if (!view) {
    const menu = [situation.connecting ? "Opening the room…" : button("start", "Start a room", { className: "main" })];
    return { address: [], joined: [], poster: [], menu, notes: [], actions: [] };
  }
  const joined = [`${view.joined} joined`, view.robots > 0 && plain("small", ` and ${view.robots} robots`)];
  return { joined, ...(situation.lobby ? lobby : activity)(view, situation) };
}

// @ts-check
// The phone's screens. Each has something to read at the top, and whatever is to be pressed under the thumb.

/** @import { View } from "./connection.js" */
/** @import { Child } from "./elements.js" */
import { element, letter, plain } from "./elements.js";
import { Scatter } from "./phone-scatter.js";

/**
 * @typedef {object} Thumb
 * @property {(value: number | boolean) => void} answer
 * @property {{value?: number}} draft A slider's place, which lasts the turn.
 * @property {any} unsent An answer that the room has yet to count, or null.
 */
/** @typedef {(view: View, thumb: Thumb) => Child[]} Screen */

const BID_REACH = 40; // either side of the trader's own value
const minus = (/** @type {string | number} */ text) => String(text).replace("-", "−");
const hundredths = (/** @type {number} */ value) => minus((value / 100).toFixed(2));
const withSign = (/** @type {number} */ value) => (value > 0 ? `+${value}` : minus(value));
const status = (/** @type {string} */ text) => element("p.status", { role: "status" }, text);
/** @param {string} tone @param {string} name @param {string} value @param {Child} [remark] */
const card = (tone, name, value, remark) =>
  plain(`div.card.${tone}`, plain("span", name), plain("b", value), remark && plain("span", remark));

/** @type {Screen} */
const lobby = () => [
  plain("div.say.middle", plain("p.tick", "✓"), plain("h1", "You are in"), plain("p", "Keep this page open.")),
];

/** @type {Screen} */
function vote(view, { answer, unsent }) {
  const chosen = unsent ?? view.mine;
  const told = "answer" in view;
  const choices = view.choices.map((/** @type {string} */ text, /** @type {number} */ index) =>
    element(
      `button.choice.${index === view.answer ? "right" : ""}`,
      { id: `choice-${index}`, ariaPressed: index === chosen, disabled: !view.turn, onclick: () => answer(index) },
      plain("b", index === view.answer ? "✓" : letter(index)),
      plain("span", text),
    ),
  );
  const short = view.choices.length > 4 && view.choices.every((/** @type {string} */ text) => text.length < 8);
  const last = view.mine ?? view.earlier;
  let said = view.earlier === null ? "Tap your answer." : `Last time you chose ${letter(view.earlier)}. And now?`;
  if (unsent !== null) said = "Sending…";
  else if (told && last === view.answer) said = "You were right.";
  else if (told) said = `The answer is ${letter(view.answer)}. ${view.reasons[last] ?? ""}`;
  else if (!view.turn) said = view.mine === null ? "This vote has closed." : `You chose ${letter(view.mine)}. Look up.`;
  else if (view.mine !== null) said = `${letter(view.mine)} is counted. You can change it.`;
  const setup = view.setup.map((/** @type {string} */ line) => plain("p.soft", line));
  return [
    plain("div.say", ...setup, plain("h1", view.title)),
    plain("div.thumb", status(said), plain(short ? "div.cards" : "div.thumb", ...choices)),
  ];
}

/** @type {Screen} */
function samples(view, { answer, unsent }) {
  if (!view.mine) {
    const sentence = `You get ${view.n} periods of this market. Nobody else gets the same ones.`;
    return [
      plain("div.say.middle", plain("h1", view.title), plain("p", sentence)),
      plain("div.thumb", element("button.go", { onclick: () => answer(true) }, unsent ? "Drawing…" : "Draw my sample")),
    ];
  }
  // Enough decimals to see whether the narrower interval holds the truth.
  const decimals = Math.min(Math.max(Math.ceil(0.5 - Math.log10(view.ols.high - view.ols.slope)), 2), 20);
  const slope = (/** @type {number} */ value) => minus(value.toFixed(decimals));
  const scatter = new Scatter(view.points, view.axes);
  for (const [name, value] of Object.entries({ truth: view.truth, ols: view.ols.slope, iv: view.iv.slope })) {
    scatter.line(name, value, view.inverse);
  }
  const cards = ["ols", "iv"].map((name) => {
    const { slope: estimate, low, high, caught } = view[name];
    const made = card(name, name.toUpperCase(), slope(estimate), `${slope(low)} to ${slope(high)}`);
    made.append(plain(`p.fate.${caught ? "good" : "bad"}`, caught ? "✓ Caught it" : "✗ Missed it"));
    return made;
  });
  const missed = ["ols", "iv"].filter((name) => !view[name].caught).map((name) => name.toUpperCase());
  return [
    plain("div.say", plain("h1", "The true slope is ", plain("span.truth", slope(view.truth))), scatter.element),
    plain(
      "div.thumb",
      plain("p.soft", "Did your 95% interval catch it?"),
      plain("div.cards", ...cards),
      status(missed.length ? `Put your hand up for ${missed.join(" and for ")}.` : "Keep your hand down."),
    ),
  ];
}

/**
 * A slider between two nudges, and under it the button that sends its value.
 * @param {View} view
 * @param {Thumb} thumb
 * @param {{name: string, min: number, max: number, start: number, text: (value: number) => string}} scale
 * @param {(value: number) => void} moved
 */
function dial(view, { answer, draft, unsent }, { name, min, max, start, text }, moved) {
  const properties = { id: "dial", type: "range", ariaLabel: name, min, max, oninput: () => set(slider.valueAsNumber) };
  const slider = /** @type {HTMLInputElement} */ (element("input", properties));
  const button = element("button.go", { id: "send", onclick: () => answer(slider.valueAsNumber) });
  /** @param {number} wanted */
  function set(wanted) {
    slider.value = String(wanted);
    const value = slider.valueAsNumber;
    const counted = unsent === null && value === view.mine;
    draft.value = value;
    slider.ariaValueText = text(value);
    button.classList.toggle("done", counted);
    button.textContent = value === unsent ? "Sending…" : `${counted ? "✓ Sent:" : name} ${text(value)}`;
    moved(value);
  }
  const nudge = (/** @type {number} */ by, /** @type {string} */ ariaLabel) =>
    element("button", { id: ariaLabel, ariaLabel, onclick: () => set(slider.valueAsNumber + by) }, by < 0 ? "−" : "+");
  set(draft.value ?? unsent ?? view.mine ?? start);
  return [plain("div.dial", nudge(-1, "Lower"), slider, nudge(1, "Higher")), button];
}

/** @param {number} value Standard normal. @param {string[]} words For low, usual and high. */
const level = (value, words) => words[value < -0.5 ? 0 : value > 0.5 ? 2 : 1];

/** @type {Screen} */
function bid(view, thumb) {
  const { buys, limit } = view;
  const [hint, role] = [plain("p.hint"), buys ? "demand" : "supply"];
  const range = { min: Math.max(limit - BID_REACH, 0), max: Math.min(limit + BID_REACH, view.highest) };
  const controls = dial(view, thumb, { name: buys ? "Bid" : "Ask", ...range, start: limit, text: String }, (value) => {
    const risky = buys ? value > limit : value < limit;
    hint.classList.toggle("bad", risky);
    hint.textContent = buys
      ? `You buy if the price is ${value} or less.`
      : `You sell if the price is ${value} or more.`;
    if (risky) hint.append(" You could make a loss.");
  });
  return [
    plain(
      "div.say",
      plain("h1", "You are a ", plain(`span.${role}`, buys ? "buyer" : "seller")),
      card(
        `${role}.large`,
        buys ? "One basket is worth" : "One basket costs you",
        String(limit),
        "Only you know this.",
      ),
      plain(
        "div.cards",
        card("", "Income today", level(view.income, ["Low", "Usual", "High"]), withSign(view.income)),
        card("", "Rain today", level(view.rain, ["Dry", "Usual", "Wet"]), withSign(view.rain)),
      ),
    ),
    plain("div.thumb", hint, ...controls),
  ];
}

/** @type {Screen} */
function cleared(view) {
  const { buys, limit, price, mine, traded } = view;
  if (price === undefined) return [plain("div.say.middle", plain("h1", "You trade from the next round"))];
  let [title, sentence] = ["No trade today", `You ${buys ? "bid" : "asked"} ${mine}, and the price was ${price}.`];
  if (mine === null) sentence = "No bid came from you, so a robot took your seat.";
  if (traded) title = `You ${buys ? "bought" : "sold"} at ${price}`;
  if (traded) sentence = buys ? `It was worth ${limit} to you.` : `It cost you ${limit}.`;
  const tone = view.gain > 0 ? "good" : view.gain < 0 ? "bad" : "";
  return [
    plain(
      "div.say",
      plain("h1", title),
      plain("p", sentence),
      card(`${tone}.large`, "Your gain", withSign(view.gain), `${withSign(view.total)} in all`),
      plain("div.cards", card("", "Your town's price", String(price)), card("", "Baskets sold", String(view.quantity))),
    ),
    plain("div.thumb", status(`Look up, and find town ${view.town}.`)),
  ];
}

/** @type {Screen} */
function guess(view, thumb) {
  const scatter = new Scatter(view.points, ["Quantity", "Price"]);
  const top = plain(
    "div.say",
    plain("h1", view.turn ? "Turn the line onto demand" : "Demand's slope"),
    scatter.element,
  );
  if (view.turn) {
    const scale = { name: "Guess", min: -view.steepest, max: view.steepest, start: 0, text: hundredths };
    const controls = dial(view, thumb, scale, (value) => scatter.line("guess", value / 100));
    return [top, plain("div.thumb", plain("p.soft", "Slope: quantity per unit of price"), ...controls)];
  }
  const { ols, iv, demand } = view.slopes;
  const lines = [
    ["truth", "Truth", demand],
    ["ols", "OLS", ols],
    ["iv", "IV", iv],
    ["guess", "Your guess", view.mine === null ? undefined : view.mine / 100],
  ].filter(([, , value]) => value !== undefined);
  for (const [name, , value] of lines) scatter.line(name, value);
  const cards = lines.map(([name, title, value]) => card(name, title, hundredths(100 * value)));
  return [top, plain("div.thumb", plain("div.cards", ...cards.reverse()))];
}

/** @type {Record<string, Screen>} */
const SCREENS = { lobby, vote, samples, bid, cleared };

/** @type {Screen} */
export const screenFor = (view, thumb) => (SCREENS[view.step ?? view.kind] ?? guess)(view, thumb);

// Keeps the controls and the words that both kinds of stage have in step with the settings.

import { signed } from "./format.js";

export const VERDICTS = {
  under: { sign: "✕", text: "Not identified" },
  exact: { sign: "✓", text: "Exactly identified" },
  over: { sign: "✓✓", text: "Overidentified" },
  invalid: { sign: "!", text: "Leaky instrument" },
  unsound: { sign: "!", text: "Not to be trusted" },
  weak: { sign: "!", text: "Weak instrument" },
};

export const copy = (root, name) => root.querySelector(`template.${name}`).content.firstElementChild.cloneNode(true);

/** Writing only what changed spares the browser a layout, and a screen reader a repeat. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** A number in a cell of the read-out, which also holds it in full. */
export function put(root, name, value, text) {
  const cell = root.querySelector(`[data-read="${name}"]`);
  cell.dataset.value = value ?? "";
  write(cell, text);
}

export function putVerdict(root, name, { status, weak }) {
  const verdict = weak && ["exact", "over"].includes(status) ? "weak" : status;
  const cell = root.querySelector(`[data-read="${name}-verdict"]`);
  cell.dataset.status = verdict;
  write(cell, VERDICTS[verdict].text);
}

/** Set a slider, fill its track from `origin`, and show `text` beside it. */
export function slide(input, value, text = signed(value), origin = 0) {
  const along = (at) => `${(100 * (at - input.min)) / (input.max - input.min)}%`;
  input.value = value;
  input.ariaValueText = text;
  input.style.setProperty("--from", along(Math.min(value, origin)));
  input.style.setProperty("--to", along(Math.max(value, origin)));
  write(input.parentElement.querySelector(".value"), text);
}

function syncWords({ root, kind, data, world, chart }) {
  const [headline, sentence] = kind.caption({ ...world, locked: data.locked });
  write(root.querySelector(".headline"), headline);
  write(root.querySelector(".sentence"), sentence);
  write(root.querySelector(".units"), world.spec.units);
  chart.painter.describe(headline, kind.describe(world, headline));
  const entries = kind.key(world);
  root.querySelectorAll(".key span").forEach((span, i) => {
    span.dataset.tone = entries[i]?.[0] ?? "";
    write(span, entries[i]?.[1] ?? "");
  });
}

export function sync(stage) {
  const { root, settings, player } = stage;
  const action = (name) => root.querySelector(`[data-action="${name}"]`);
  const period = Object.assign(root.querySelector('[name="period"]'), { max: settings.n });
  slide(period, settings.period || settings.n);
  slide(root.querySelector('[name="turn"]'), settings.turn, `${signed(settings.turn)}°`);
  for (const button of root.querySelectorAll("button[name]")) {
    button.ariaPressed = String(settings[button.name]) === button.value;
  }
  for (const group of root.querySelectorAll("[data-views]")) {
    group.hidden = !group.dataset.views.split(" ").includes(settings.view);
  }
  write(action("play"), player.playing ? "Pause" : "Play");
  action("play").classList.toggle("playing", player.playing);
  write(action("curves"), settings.curves === "shown" ? "Hide the curves" : "Show the curves");
  syncWords(stage);
}

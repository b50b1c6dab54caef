// What each button and input does, on either kind of stage. A kind adds actions of its own.

import { lecture } from "./lecture.js";

const DRAG = { hold: true };
export const SETTLE = { duration: 350 };

export function save(name, parts, type) {
  const href = URL.createObjectURL(new Blob(parts, { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

/** The stage as it stands, in the page that ../alone.py writes for the command line. */
async function savePage(stage) {
  const { kind, spec } = stage.data;
  const data = JSON.stringify({ kind, spec, settings: stage.settings, alone: true }).replaceAll("<", "\\u003c");
  const response = await fetch(new URL("sem-lab/stage/alone.html", document.baseURI)).catch(() => null);
  if (!response?.ok) return stage.say("The file could not be made. Check that SEM Lab is still running.");
  const page = await response.text();
  const at = page.lastIndexOf("null");
  save("market.html", [page.slice(0, at), data, page.slice(at + "null".length)], "text/html");
  return stage.say(spec.uploaded && `Saved. ${spec.uploaded}`);
}

function play(stage) {
  if (stage.player.playing) return stage.jump({});
  stage.change({ view: "market" });
  return stage.player.play();
}

/** Go to another page, or to the other kind of stage. */
function go(stage, button) {
  stage.jump({});
  stage.send(button.value, stage.kind.parting?.(stage));
}

const ACTIONS = {
  play,
  go,
  savePage,
  step: (stage) => stage.jump({ period: stage.settings.period + 1 }),
  curves: (stage) => stage.change({ curves: stage.settings.curves === "shown" ? "hidden" : "shown" }, SETTLE),
  present: () => lecture.enter(),
  leave: () => lecture.leave(),
  back: (stage) => stage.presenter.move(-1),
  next: (stage) => stage.presenter.move(1),
  panel: (stage, button) => (button.ariaPressed = stage.root.classList.toggle("with-panel")),
  dismiss: (stage) => stage.say(""),
};

/** A button that chooses the value of a setting. */
function choose(stage, { name, value }) {
  const patch = { [name]: name === "step" ? Number(value) : value };
  if (name === "view") patch.curves = "shown";
  if (name === "view" && value === "iv") patch.step = 1;
  stage.jump(stage.kind.chosen(stage, patch), name === "step" ? 1100 : undefined);
}

function enter(stage, input, motion) {
  const { name, value, type, validity } = input;
  if (value === "" || (type === "number" && !validity.valid)) return undefined;
  if (stage.kind.inputs?.[name]) return stage.kind.inputs[name](stage, input, motion);
  if (name !== "period") return stage.change({ [name]: Number(value) }, motion);
  stage.player.pause();
  return stage.change({ period: Math.max(Number(value), 1) }, motion);
}

export function listen(stage, signal) {
  const actions = { ...ACTIONS, ...stage.kind.actions };
  const on = (type, handle) => stage.root.addEventListener(type, ({ target }) => handle(target), { signal });
  on("click", (target) => {
    const button = target.closest("button");
    if (button?.name) choose(stage, button);
    else if (button) actions[button.dataset.action](stage, button);
  });
  on("input", (input) => enter(stage, input, input.type === "range" ? DRAG : SETTLE));
  on("change", (input) => enter(stage, input, SETTLE));
  on("focusout", (input) => {
    if (input.type === "number") input.value = stage.settings[input.name];
  });
}

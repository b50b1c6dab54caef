// What each button and input does.

import { query } from "./link.js";

const DRAG = { hold: true };
const SETTLE = { duration: 350 };

const EXPERIMENTS = {
  dominate: { scenario: "none", demand_shock: 1, supply_shock: 6 },
  fade: { scenario: "income", income: 0.2 },
  leak: { scenario: "income", income_leak: -2 },
};

function download({ spec, settings, world: { market } }) {
  const columns = market.shifters.map((name) => spec.shifters.indexOf(name));
  const rows = market.points.map(({ x, y }, t) => [x, y, ...columns.map((i) => market.rows[t][i])]);
  const text = [["quantity", "price", ...market.shifters], ...rows].map((row) => `${row.join(",")}\n`);
  const href = URL.createObjectURL(new Blob(text, { type: "text/csv" }));
  const name = `market-${settings.scenario}-seed-${settings.seed}.csv`;
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

function play(stage) {
  if (stage.player.playing) return stage.jump({});
  stage.change({ view: "market" });
  return stage.player.play();
}

function send(stage) {
  stage.jump({});
  stage.presenter.leave();
  stage.address.write();
  stage.component.setTriggerValue("send", query(stage.spec, stage.settings));
}

function experiment(stage, button) {
  const { seed, n } = stage.settings;
  stage.jump({ ...stage.spec.defaults, seed, n, ...EXPERIMENTS[button.value] }, 1200);
}

function redraw(stage) {
  stage.change({ seed: (stage.settings.seed + 1) % (stage.spec.ranges.seed.high + 1) }, SETTLE);
}

const ACTIONS = {
  play,
  send,
  download,
  experiment,
  redraw,
  step: (stage) => stage.jump({ period: stage.settings.period + 1 }),
  curves: (stage) => stage.change({ curves: stage.settings.curves === "shown" ? "hidden" : "shown" }, SETTLE),
  reset: (stage) => stage.jump(stage.spec.defaults),
  present: (stage) => stage.presenter.enter(),
  leave: (stage) => stage.presenter.leave(),
  back: (stage) => stage.presenter.move(-1),
  next: (stage) => stage.presenter.move(1),
  panel: (stage, button) => (button.ariaPressed = stage.root.classList.toggle("with-panel")),
  dismiss: (stage) => (stage.root.querySelector(".note").hidden = true),
};

/** A button that chooses the value of a setting. */
function choose(stage, { name, value }) {
  const patch = { [name]: name === "step" ? Number(value) : value, period: 0 };
  if (name === "view") patch.curves = "shown";
  if (value === "iv") {
    patch.step = 1;
    if (!stage.world.market.shifters.length) patch.scenario = "income";
  }
  stage.jump(patch, name === "step" ? 1100 : undefined);
}

function enter(stage, input, motion) {
  if (input.value === "" || (input.type === "number" && !input.validity.valid)) return;
  if (input.name !== "period") return stage.change({ [input.name]: input.valueAsNumber }, motion);
  stage.player.pause();
  return stage.change({ period: Math.max(input.valueAsNumber, 1) }, motion);
}

export function listen(stage, signal) {
  const on = (type, handle) => stage.root.addEventListener(type, ({ target }) => handle(target), { signal });
  on("click", (target) => {
    const button = target.closest("button");
    if (button?.name) choose(stage, button);
    else if (button) ACTIONS[button.dataset.action](stage, button);
  });
  on("input", (input) => enter(stage, input, input.type === "range" ? DRAG : SETTLE));
  on("change", (input) => enter(stage, input, SETTLE));
  on("focusout", (input) => {
    if (input.name === "seed") input.value = stage.settings.seed;
  });
}

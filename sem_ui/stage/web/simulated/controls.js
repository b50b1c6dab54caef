// Builds the scenario buttons and sliders, and keeps them in step with the settings.

import { copy, slide, VERDICTS, write } from "../controls.js";
import { CURVES, status, strengthKeys } from "./market.js";
import { readOut } from "./readout.js";

export function build(root, spec) {
  const buttons = Object.entries(spec.scenarios).map(([key, { title }]) => {
    const button = Object.assign(copy(root, "scenario"), { value: key });
    button.querySelector("b").textContent = title;
    return button;
  });
  Object.assign(root.querySelector(".strip"), { ariaLabel: "Scenario" }).append(...buttons);
  for (const [name, { label, curve }] of Object.entries(spec.ranges).filter(([, range]) => range.label)) {
    const slider = copy(root, "slider");
    Object.assign(slider.dataset, { slider: name, tone: curve || "neutral" });
    slider.querySelector("span").textContent = label;
    Object.assign(slider.querySelector("input"), { name, ariaLabel: label });
    root.querySelector(".folded").append(slider);
  }
  for (const input of root.querySelectorAll("input")) {
    const { low, high, step } = spec.ranges[input.name];
    Object.assign(input, { min: low, max: high, step });
  }
}

const strengthsIn = (spec, scenario) => CURVES.flatMap((curve) => Object.values(strengthKeys(spec, scenario, curve)));

/** Put `inView` in view, fold the other sliders away, and hide the strengths that the scenario does not use. */
function arrange(root, spec, scenario, inView) {
  const strengths = Object.values(spec.scenarios).flatMap((each) => strengthsIn(spec, each));
  const slider = (name) => root.querySelector(`[data-slider="${name}"]`);
  for (const name of Object.keys(spec.ranges).filter(slider)) {
    slider(name).hidden = strengths.includes(name) && !strengthsIn(spec, scenario).includes(name);
    root.querySelector(".folded").append(slider(name));
  }
  root.querySelector(".in-view").append(...inView.map(slider));
}

function syncScenarios(root, spec, settings) {
  for (const button of root.querySelectorAll(".strip button")) {
    for (const curve of CURVES) {
      const verdict = status(spec, settings, spec.scenarios[button.value], curve);
      const chip = button.querySelector(`[data-tone="${curve}"]`);
      chip.dataset.status = verdict;
      write(chip.querySelector(".sign"), VERDICTS[verdict].sign);
      chip.querySelector(".sign").ariaLabel = VERDICTS[verdict].text;
    }
  }
}

export function sync({ root, data, world, player }) {
  const { spec, settings, market, grouped } = world;
  if (market.parallel) player.pause();
  const inView = data.sliders ?? spec.scenarios[settings.scenario].sliders;
  const arrangement = String([settings.scenario, inView]);
  if (root.arrangement !== arrangement) arrange(root, spec, spec.scenarios[settings.scenario], inView);
  root.arrangement = arrangement;
  syncScenarios(root, spec, settings);
  for (const input of root.querySelectorAll(".slider input")) {
    const secret = settings.curves === "hidden" && CURVES.some((curve) => input.name === `${curve}_slope`);
    slide(input, settings[input.name], secret ? "?" : undefined);
  }
  const seed = root.querySelector('[name="seed"]');
  if (!seed.matches(":focus")) seed.value = settings.seed;
  root.querySelector(".follow").hidden = !grouped || !market.curves.every((curve) => curve.iv);
  write(root.querySelector('[value="other"]'), data.hasOwn ? "Your market" : "Real market");
  const disable = (selector, when) => {
    for (const button of root.querySelectorAll(selector)) button.disabled = when;
  };
  disable('[data-action="play"], [data-action="step"], [value="monte_carlo"]', Boolean(market.parallel));
  disable('[value="estimate"], [data-action="download"]', market.points.length < spec.fewest);
  readOut(root, world);
}

// Builds the scenario buttons and sliders, and keeps every control in step with the settings.

import { signed } from "./format.js";
import { CURVES, status, strengthKeys } from "./market.js";
import { VERDICTS, write } from "./readout.js";

const copy = (root, name) => root.querySelector(`template.${name}`).content.firstElementChild.cloneNode(true);

export function build(root, spec) {
  const buttons = Object.entries(spec.scenarios).map(([key, { title }]) => {
    const button = Object.assign(copy(root, "scenario"), { value: key });
    button.querySelector("b").textContent = title;
    return button;
  });
  root.querySelector(".scenarios").replaceChildren(...buttons);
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
  for (const [name, colour] of Object.entries(spec.colours)) root.style.setProperty(`--${name}`, colour);
}

const strengthsIn = (spec, scenario) => CURVES.flatMap((curve) => Object.values(strengthKeys(spec, scenario, curve)));

/** Put `inView` in view, fold the other sliders away, and hide the strengths that the scenario does not use. */
export function arrange(root, spec, scenario, inView) {
  const strengths = Object.values(spec.scenarios).flatMap((each) => strengthsIn(spec, each));
  const slider = (name) => root.querySelector(`[data-slider="${name}"]`);
  for (const name of Object.keys(spec.ranges).filter(slider)) {
    slider(name).hidden = strengths.includes(name) && !strengthsIn(spec, scenario).includes(name);
    root.querySelector(".folded").append(slider(name));
  }
  root.querySelector(".in-view").append(...inView.map(slider));
}

function syncScenarios(root, spec, settings) {
  for (const button of root.querySelectorAll(".scenarios button")) {
    for (const curve of CURVES) {
      const verdict = status(spec, settings, spec.scenarios[button.value], curve);
      const chip = button.querySelector(`[data-tone="${curve}"]`);
      chip.dataset.status = verdict;
      write(chip.querySelector(".sign"), VERDICTS[verdict].sign);
      write(chip.querySelector(".unseen"), VERDICTS[verdict].text);
    }
  }
}

function syncInputs(root, settings) {
  root.querySelector('[name="period"]').max = settings.n;
  for (const input of root.querySelectorAll("input")) {
    const value = input.name === "period" ? settings.period || settings.n : settings[input.name];
    const typing = input.type === "number" && input.matches(":focus");
    if (!typing) input.value = value;
    const along = (at) => `${(100 * (at - input.min)) / (input.max - input.min)}%`;
    input.style.setProperty("--from", along(Math.min(value, 0)));
    input.style.setProperty("--to", along(Math.max(value, 0)));
    const shown = input.parentElement.querySelector(".value");
    if (shown) write(shown, signed(value) + (input.name === "turn" ? "°" : ""));
  }
}

export function sync(root, { spec, settings, market, grouped }, playing) {
  const action = (name) => root.querySelector(`[data-action="${name}"]`);
  syncScenarios(root, spec, settings);
  syncInputs(root, settings);
  for (const button of root.querySelectorAll("button[name]")) {
    button.ariaPressed = String(settings[button.name]) === button.value;
  }
  for (const group of root.querySelectorAll("[data-views]")) group.hidden = group.dataset.views !== settings.view;
  root.querySelector(".follow").hidden = !grouped || !market.curves.every((curve) => curve.iv);
  write(action("play"), playing ? "Pause" : "Play");
  action("play").classList.toggle("playing", playing);
  write(action("curves"), settings.curves === "shown" ? "Hide the curves" : "Show the curves");
  for (const name of ["play", "step"]) action(name).disabled = Boolean(market.parallel);
  for (const name of ["send", "download"]) action(name).disabled = market.points.length < spec.fewest;
}

// The visitor's own market, in the form that ../stage.js runs. ../../own.py supplies its numbers.

import { periodBeats } from "../presenter.js";
import { caption, describe, key, tip } from "./captions.js";
import { build, sync } from "./controls.js";
import parts from "./parts.html.js";
import { stopOf } from "./policy.js";
import { draw } from "./scenes.js";
import { fitWindow, methodOf, TRUTH, world } from "./world.js";

// The last settings outlive the stage, so a visit to another page loses nothing.
let last = null;

function start({ data, spec, settings }) {
  const earlier = settings ?? (!data.compact && last?.cast === spec.cast ? last.settings : data.settings);
  return { ...earlier, n: data.settings.n, turned: null, tax: Math.min(earlier.tax, spec.tax.most) };
}

/** The shift or the tax on show, which the report repeats. */
function tried(spec, settings) {
  if (settings.view === "tax") return ["tax", { value: settings.tax }];
  if (settings.view !== "shift") return null;
  const lever = spec.levers[settings.lever];
  return ["shift", { column: lever.column, value: lever.values[stopOf(lever, settings)] }];
}

function keep(stage, motion) {
  const { data, spec, settings } = stage;
  if (!data.compact) last = { cast: spec.cast, settings };
  const message = !motion.hold && tried(spec, settings);
  if (!message || JSON.stringify(message) === stage.told) return;
  stage.told = JSON.stringify(message);
  stage.send(...message);
}

/** The rivals and the steps of IV are about 2SLS, so choosing another method goes back to the market. */
function chosen({ world }, patch) {
  const traced = ["rival", "iv"].includes(patch.view) && methodOf(world.spec, "2sls");
  if (!patch.method) return { ...patch, period: 0, ...(traced && { method: "2sls" }) };
  return world.traced ? { ...patch, view: "market" } : patch;
}

function turnKnob(stage, input, motion) {
  const { knobs } = stage.spec;
  const before = stage.settings.turned ?? knobs.map(({ value }) => value);
  const turned = before.with(Number(input.dataset.knob), Number(input.value));
  stage.player.pause();
  stage.change({ turned, method: TRUTH, view: "market", period: 0 }, motion);
  if (!motion.hold) stage.send("turn", { values: knobs.map(({ equation, term }, i) => [equation, term, turned[i]]) });
}

const inputs = {
  knob: turnKnob,
  lever: (stage, input) => stage.jump({ lever: Number(input.value), stop: null }),
};

function tour({ methods, levers, curves }) {
  const [first] = methods;
  const { key: method } = methods.find(({ instrumented }) => instrumented) ?? first;
  const beat = (fields) => ({ view: "market", period: 0, curves: "shown", method, ...fields });
  const naive = (fields) => (methods.some(({ key }) => key === "ols") ? [beat({ ...fields, method: "ols" })] : []);
  const explained = curves.flatMap(({ name: trace, means }) => [
    ...(means ? [1, 2, 3, 4].map((step) => beat({ view: "iv", trace, step })) : []),
    beat({ view: "rival", trace }),
  ]);
  return [
    ...periodBeats(beat),
    ...naive({}),
    ...explained,
    ...(levers.length ? [beat({ view: "shift" })] : []),
    ...naive({ view: "tax" }),
    beat({ view: "tax" }),
  ];
}

export const OWN = {
  parts,
  inputs,
  build,
  start,
  keep,
  chosen,
  world,
  window: fitWindow,
  draw,
  sync,
  caption,
  key,
  describe,
  tip,
  tour,
};

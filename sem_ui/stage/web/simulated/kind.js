// The simulated market, in the form that ../stage.js runs.

import { periodBeats } from "../presenter.js";
import { actions } from "./actions.js";
import { caption } from "./captions.js";
import { build, sync } from "./controls.js";
import { grouping } from "./groups.js";
import { Address, query, remembered } from "./link.js";
import { CURVES, instrumentsOf, solve } from "./market.js";
import parts from "./parts.html.js";
import { describe, key, tip } from "./readout.js";
import { draw, fitWindow } from "./scenes.js";

/** On the Market page, the stage keeps the address, and comes back as the visitor left it. */
function start(stage) {
  const { spec, settings, compact, alone } = stage.data;
  if (compact || alone) return settings;
  stage.address ??= new Address(spec, stage.listeners.signal);
  const earlier = remembered(spec);
  if (earlier || location.search) stage.address.keep(earlier ?? settings);
  return earlier ?? settings;
}

function world(spec, settings) {
  const market = solve(spec, settings);
  return { spec, settings, market, grouped: grouping(spec, settings, market) };
}

function chosen(stage, patch) {
  const needsShifter = patch.view === "iv" && !stage.world.market.shifters.length;
  return { ...patch, period: 0, ...(needsShifter && { scenario: "income" }) };
}

function parting({ address, spec, settings }) {
  address.write();
  return { query: query(spec, settings) };
}

function tour(spec) {
  return Object.entries(spec.scenarios).flatMap(([key, scenario]) => {
    const beat = (fields) => ({ scenario: key, view: "market", period: 0, curves: "shown", ...fields });
    const explained = CURVES.some((curve) => instrumentsOf(scenario, curve).length);
    return [
      ...periodBeats(beat),
      beat({ curves: "hidden" }),
      ...(explained ? [1, 2, 3, 4].map((step) => beat({ view: "iv", step })) : []),
      beat({ view: "rival", turn: 25 }),
      beat({ view: "rival", turn: -25 }),
    ];
  });
}

export const SIMULATED = {
  parts,
  actions,
  build,
  start,
  keep: (stage) => stage.address?.keep(stage.settings),
  chosen,
  parting,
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

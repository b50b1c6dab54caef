// From settings to numbers: the equilibria, the estimates and a verdict on each curve. See ../../market.py.

import { cleaned } from "../format.js";
import { upperTail } from "./distribution.js";
import { SOURCES, samples } from "./draws.js";
import { dot, explained, iv, ols, plus } from "./estimators.js";

export const CURVES = ["demand", "supply"];
export const other = (curve) => (curve === "demand" ? "supply" : "demand");

const SIGNIFICANCE = 0.05;

export const instrumentsOf = (scenario, curve) =>
  Object.keys(scenario[other(curve)]).filter((name) => !(name in scenario[curve]));

/** For each shifter that can move a curve in this scenario, leaks included, the setting with its strength. */
export function strengthKeys(spec, scenario, curve) {
  const leaks = Object.entries(spec.leaks[curve]).filter(([name]) => name in scenario[other(curve)]);
  return { ...Object.fromEntries(leaks), ...scenario[curve] };
}

/** One of under, exact, over; or invalid when an instrument leaks. A shifter of no strength does not count. */
export function status(spec, settings, scenario, curve) {
  const instruments = instrumentsOf(scenario, curve);
  const keys = strengthKeys(spec, scenario, curve);
  if (instruments.some((name) => settings[keys[name]])) return "invalid";
  const working = instruments.filter((name) => settings[scenario[other(curve)][name]] !== 0);
  return ["under", "exact", "over"][working.length];
}

function shift(spec, settings, scenario, curve) {
  const keys = strengthKeys(spec, scenario, curve);
  const rho = settings.correlation;
  const mix = curve === "demand" ? [1, 0] : [rho, Math.sqrt(1 - rho ** 2)];
  return [
    ...spec.shifters.map((name) => settings[keys[name]] ?? 0),
    ...mix.map((weight) => weight * settings[`${curve}_shock`]),
  ];
}

function describeCurve(spec, settings, scenario, name) {
  return {
    name,
    slope: settings[`${name}_slope`],
    shift: shift(spec, settings, scenario, name),
    own: Object.keys(scenario[name]),
    instruments: instrumentsOf(scenario, name),
    status: status(spec, settings, scenario, name),
  };
}

export function weightsOf(spec, shifter) {
  return Array.from({ length: SOURCES }, (_, i) => Number(spec.shifters[i] === shifter));
}

function estimateCurve(spec, settings, market, drawn, curve) {
  const [own, instruments] = [curve.own, curve.instruments].map((names) => names.map((n) => weightsOf(spec, n)));
  const fit = (moments) => {
    const result = iv(moments, market.quantity, market.price, own, instruments);
    return { ...result, through: market.at(moments.means) };
  };
  const estimate = fit(drawn.moments);
  // Anderson–Rubin: were the rival the true curve, the instruments could not explain its shifts.
  const rivalShift = plus(market.quantity, -curve.rival.slope, market.price);
  const { f, freedom } = explained(drawn.moments, rivalShift, own, instruments);
  const [p, bar] = [upperTail(f, instruments.length, freedom), spec.bars[instruments.length - 1]];
  return {
    iv: estimate,
    bar,
    weak: estimate.f < bar,
    otherSamples: settings.period ? [] : drawn.others.map(fit),
    rival: { ...curve.rival, p, rejected: curve.status !== "under" && p < SIGNIFICANCE },
  };
}

export function solve(spec, settings) {
  const scenario = spec.scenarios[settings.scenario];
  const [demand, supply] = CURVES.map((name) => describeCurve(spec, settings, scenario, name));
  const shifters = spec.shifters.filter((name) => name in scenario.demand || name in scenario.supply);
  const market = { demand, supply, curves: [demand, supply], shifters, points: [] };
  const gap = supply.slope - demand.slope;
  if (Math.abs(gap) < 1e-6) return { ...market, parallel: true };

  const price = plus(demand.shift, -1, supply.shift).map((weight) => weight / gap);
  const quantity = plus(demand.shift, demand.slope, price);
  const at = (row) => ({ x: spec.centre.quantity + dot(quantity, row), y: spec.centre.price + dot(price, row) });
  const drawn = samples(settings.seed, settings.period || settings.n, !settings.period);
  Object.assign(market, {
    price,
    quantity,
    at,
    rows: drawn.rows,
    points: drawn.rows.map((row, t) => ({ ...at(row), t })),
  });
  market.mean = at(drawn.moments.means);
  market.limit = cleaned(dot(quantity, price) / dot(price, price));
  if (drawn.rows.length < spec.fewest) return market;

  market.ols = ols(drawn.moments, quantity, price);
  for (const curve of market.curves) {
    curve.rival = { slope: cleaned(Math.tan(Math.atan(curve.slope) + (settings.turn * Math.PI) / 180)) };
    if (curve.instruments.length) Object.assign(curve, estimateCurve(spec, settings, market, drawn, curve));
  }
  return market;
}

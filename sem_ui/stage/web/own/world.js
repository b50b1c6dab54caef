// From the engine's numbers and the settings to what is on screen.

import { cleaned } from "../format.js";
import { asSlope, averageLine, crossing, pushed } from "./lines.js";
import { shiftBy, stopOf, taxBy } from "./policy.js";

export const TRUTH = "truth";
export const methodOf = (spec, key) => spec.methods.find((method) => method.key === key);

function extent(points) {
  const span = (axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return [(low + high) / 2, (high - low) / 2 || Math.abs(high) / 10 || 1];
  };
  const [[x, halfX], [y, halfY]] = [span("x"), span("y")];
  return { centre: { x, y }, half: { x: 1.25 * halfX, y: 1.12 * halfY } };
}

/**
 * The sample while a true coefficient is being dragged: each period's curves, pushed and turned, cross anew.
 * The engine draws it again, and estimates it, when the slider is let go.
 */
function previewed(spec, turned) {
  const truth = methodOf(spec, TRUTH);
  const changes = spec.knobs.map((knob, i) => ({ ...knob, by: turned[i] - knob.value })).filter(({ by }) => by);
  const lines = truth.lines.map((line, side) => {
    const turn = changes.find((knob) => knob.curve === side && knob.slope)?.by ?? 0;
    return { ...line, coefficient: line.coefficient + turn };
  });
  const points = spec.points.map((point, t) => {
    const moved = spec.curves.map((curve, side) => {
      const push = changes.reduce((sum, knob) => sum + (knob.curve === side ? knob.by * knob.column[t] : 0), 0);
      return { through: pushed(curve, point, push), slope: asSlope(curve, lines[side].coefficient) };
    });
    const crossed = crossing(...moved);
    return crossed && { ...crossed, t };
  });
  if (!points.every(Boolean)) return spec;
  const mean = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  const methods = spec.methods.map((method) => (method === truth ? { ...truth, lines } : method));
  return { ...spec, points, methods, mean: { x: mean("x"), y: mean("y") } };
}

function groupsOf(spec, curve) {
  if (!curve.means) return null;
  const [single, axis] = [curve.instruments.length === 1, spec.axes[curve.inverse ? "x" : "y"]];
  const by = single ? curve.instruments[0] : `predicted ${axis.name}`;
  return Object.entries(curve.means).map(([level, mean]) => ({
    level: Number(level),
    name: `${["Low", "Middle", "High"][level]} ${by}`,
    mean,
    points: curve.points.filter((_, t) => curve.levels[t] === Number(level)),
  }));
}

/** Whether the Anderson–Rubin set holds a slope. Without such a set, the data rule nothing out. */
export function fits(curve, slope) {
  const value = asSlope(curve, slope);
  return curve.allowed?.some(([low, high]) => (low ?? -Infinity) <= value && value <= (high ?? Infinity)) ?? true;
}

/** One curve with its own shifters taken out, for "Rival curves" and "How IV works". */
function traced(spec, settings) {
  const side = spec.curves.findIndex(({ name }) => name === settings.trace);
  const curve = spec.curves[side];
  const [ols, iv] = ["ols", "2sls"].map((key) => {
    const line = methodOf(spec, key)?.lines[side];
    return line && { ...line, through: spec.mean, slope: asSlope(curve, line.coefficient) };
  });
  const window = extent(curve.points);
  const scale = window.half.x / window.half.y; // angles are as they would be on a square chart
  const turnedBy = (degrees) => {
    const angle = Math.atan((iv?.slope ?? (side ? scale : -scale)) / scale) + (degrees * Math.PI) / 180;
    return { through: spec.mean, slope: scale * cleaned(Math.tan(angle)) };
  };
  return { side, curve, ols, iv, window, turnedBy, rival: turnedBy(settings.turn), groups: groupsOf(spec, curve) };
}

export function world(given, settings) {
  const spec = settings.turned ? previewed(given, settings.turned) : given;
  const method = methodOf(spec, settings.method);
  const found = { spec, settings, method, lines: [0, 1].map((side) => averageLine(spec, method, side)) };
  const lever = spec.levers[settings.lever];
  if (settings.view === "shift") {
    const stop = stopOf(lever, settings);
    Object.assign(found, { lever, stop, outcomeBy: (by) => shiftBy(spec, by, lever, stop) });
  }
  if (settings.view === "tax") found.outcomeBy = (by) => taxBy(spec, by, settings.tax);
  if (["rival", "iv"].includes(settings.view)) found.traced = traced(spec, settings);
  return { ...found, outcome: found.outcomeBy?.(method) };
}

const CLOSER = { shift: 0.65, tax: 0.35 };
const FURTHEST = 4; // how many times the data's own range the window may stretch, to hold a new equilibrium

export function fitWindow({ spec, settings, traced, outcome }) {
  if (traced) {
    const { window, groups } = traced;
    if (!(groups && settings.view === "iv" && settings.step > 2)) return window;
    const reach = (axis) => Math.max(...groups.map(({ mean }) => Math.abs(mean[axis] - spec.mean[axis])));
    const closer = Math.min(Math.max(...["x", "y"].map((axis) => (2 * reach(axis)) / window.half[axis]), 0.3), 1);
    return { centre: spec.mean, half: { x: closer * window.half.x, y: closer * window.half.y } };
  }
  const data = extent(spec.points);
  const near = (point) => ["x", "y"].every((k) => Math.abs(point[k] - data.centre[k]) < FURTHEST * data.half[k]);
  const marked = [outcome?.after, outcome?.paid, outcome?.kept].filter((point) => point && near(point));
  if (!marked.length) return data;
  // An experiment is seen from closer, around the average period.
  const corners = [-1, 1]
    .map((way) => way * CLOSER[settings.view])
    .map((by) => ({
      x: spec.mean.x + by * data.half.x,
      y: spec.mean.y + by * data.half.y,
    }));
  const beyond = marked.map(({ x, y }) => ({ x: x + 0.2 * (x - spec.mean.x), y: y + 0.2 * (y - spec.mean.y) }));
  return extent([...corners, ...beyond]);
}

// What each view draws.

import { cloud, ivSteps, levels, means, misses, spot } from "../clouds.js";
import { amount, capital, number, shortened } from "../format.js";
import { INK, PAPER } from "../../../widgets/web/picture.js";
import { hasFan, query } from "./doubts.js";
import { asSlope, averageLine, level, pushed } from "./lines.js";
import { fits, methodOf, TRUTH } from "./world.js";

const FAN = Array.from({ length: 7 }, (_, i) => (i + 1) * 11.25); // degrees from upright
const SPREAD = Math.PI / 18; // between the lines of a weak curve's fan
const RIVALS = Array.from({ length: 30 }, (_, i) => 6 * i - 87);
const OLD = { width: 3, dash: "dash", opacity: 0.7 };

export const nameOf = (curve) => shortened(curve.label === curve.name ? capital(curve.label) : curve.label, 16);

/** Lines that fit an unidentified curve equally well, of those that slope as such a curve should. */
function fan(pen, { spec }, side, through) {
  const { half, box } = pen.frame;
  const curve = spec.curves[side];
  const scale = ((side ? 1 : -1) * (half.x / box.width)) / (half.y / box.height);
  const lines = FAN.map((degrees) => ({ through, slope: scale * Math.tan((degrees * Math.PI) / 180) }));
  pen.lines(`fan-${curve.name}`, lines, { colour: spec.colours[curve.name], width: 2.5, opacity: 0.5 });
  pen.label(`fan-${curve.name}`, lines[3], spec.colours[curve.name], `${nameOf(curve)}?`);
}

/** Lines across the Anderson–Rubin set of a weakly identified curve, at even angles on the screen. */
function allowedFan(pen, { spec }, curve, through) {
  const { half, box } = pen.frame;
  const scale = asSlope(curve, half.x / box.width / (half.y / box.height));
  const lines = curve.allowed.flatMap(([low, high]) => {
    const [from, to] = [low ?? -Infinity, high ?? Infinity].map((end) => Math.atan(end / scale));
    const gaps = Math.max(Math.round((to - from) / SPREAD), curve.allowed.length > 1 ? 1 : 4);
    const angles = Array.from({ length: gaps + 1 }, (_, i) => from + ((to - from) * i) / gaps);
    return angles.map((angle) => ({ through, slope: asSlope(curve, scale * Math.tan(angle)) }));
  });
  pen.lines(`allowed-${curve.name}`, lines, { colour: spec.colours[curve.name], width: 1.5, opacity: 0.35 });
}

/** The chosen method's curves. `lines` moves them from their places in the average period. */
function curves(pen, world, lines = world.lines, through = world.spec.mean) {
  const { spec, settings, method } = world;
  if (settings.curves === "hidden") return;
  spec.curves.forEach((curve, side) => {
    const style = { colour: spec.colours[curve.name], width: 5.5 };
    const [line, estimate] = [lines[side], method.lines[side]];
    if (hasFan(curve, estimate)) allowedFan(pen, world, curve, settings.period ? through : line.through);
    if (line) pen.line(curve.name, line, style, `${nameOf(curve)} ${number(estimate.coefficient)}${query(estimate)}`);
    else if (curve.status === "under") fan(pen, world, side, through);
  });
}

function faint(pen, { spec, settings }, uid, lines, style) {
  spec.curves.forEach(({ name }, side) => {
    if (lines[side] && settings.curves === "shown")
      pen.lines(`${uid}-${name}`, [lines[side]], { colour: spec.colours[name], ...style });
  });
}

function wholeSample(pen, world) {
  const { spec, method } = world;
  const truths = [0, 1].map((side) => method.key !== TRUTH && averageLine(spec, methodOf(spec, TRUTH), side));
  faint(pen, world, "truth", truths, { width: 16, opacity: 0.25 });
  cloud(pen, world, spec.points);
  curves(pen, world);
}

function onePeriod(pen, world) {
  const { spec, settings, method, lines } = world;
  const t = settings.period - 1;
  const movedBy = (distance) =>
    lines.map(
      (line, side) =>
        line && { ...line, through: pushed(spec.curves[side], line.through, distance(method.lines[side])) },
    );
  faint(pen, world, "average", lines, { width: 5.5, opacity: 0.18 });
  faint(
    pen,
    world,
    "shifters",
    movedBy(({ shifts }) => shifts[t]),
    OLD,
  );
  cloud(pen, world, spec.points.slice(0, t + 1));
  curves(
    pen,
    world,
    movedBy(({ shifts, residuals }) => shifts[t] + residuals[t]),
    spec.points[t],
  );
  spot(pen, "now", spec.points[t]);
}

/** Dotted lines from a point to both axes. */
function guides(pen, uid, point) {
  const { centre, half } = pen.frame;
  const corner = [{ x: centre.x - half.x, y: point.y }, point, { x: point.x, y: centre.y - half.y }];
  pen.strokes(uid, [corner], { colour: INK, width: 1.5, dash: "dot", opacity: 0.6 });
}

function priceNote(pen, spec, uid, words, { y }, above, { colour = INK, mark = "" } = {}) {
  const at = { x: pen.frame.centre.x - pen.frame.half.x, y };
  const text = spec.axes.y.changes ? words + mark : `${words} ${amount(level(spec.axes.y, y))}${mark}`;
  pen.note(uid, at, text, { colour, anchor: "start", dx: 0.4, dy: above ? -0.75 : 0.75 });
}

function before(pen, point) {
  guides(pen, "guides-before", point);
  pen.dots("before", [point], { colour: PAPER, size: 14, outline: INK, name: "Equilibrium before" });
}

function shift(pen, world) {
  const { spec, outcome } = world;
  const rises = outcome.after.y >= outcome.before.y;
  cloud(pen, world, spec.points, 0.3);
  faint(
    pen,
    world,
    "average",
    outcome.lines.map((line, side) => outcome.moved[side].moves && line),
    OLD,
  );
  curves(pen, world, outcome.moved);
  guides(pen, "guides-after", outcome.after);
  before(pen, outcome.before);
  spot(pen, "after", outcome.after);
  priceNote(pen, spec, "was", "Was", outcome.before, !rises);
  priceNote(pen, spec, "is", "Now", outcome.after, rises, { mark: query(world.method) });
}

/** Supply with the tax added to each price, which bends on a log scale. */
function taxedSupply(pen, { spec, outcome }) {
  const { half } = pen.frame;
  const { through, slope } = outcome.lines[1];
  const reach = 4 / Math.hypot(slope / half.x, 1 / half.y);
  const along = (i) => ({ x: through.x + slope * reach * i, y: through.y + reach * i });
  const points = Array.from({ length: 121 }, (_, i) => outcome.raised(along(i / 60 - 1)));
  pen.strokes("taxed", [points], { colour: spec.colours.supply, width: 3.5, dash: "dash" });
}

function tax(pen, world) {
  const { spec, outcome } = world;
  const { paid, kept } = outcome;
  const left = pen.frame.centre.x - pen.frame.half.x;
  const burden = ({ x, y }) => [
    { x: left, y },
    { x, y },
    { x, y: outcome.before.y },
    { x: left, y: outcome.before.y },
  ];
  cloud(pen, world, spec.points, 0.2);
  pen.area("buyers", burden(paid), { colour: spec.colours.demand, opacity: 0.3 });
  pen.area("sellers", burden(kept), { colour: spec.colours.supply, opacity: 0.3 });
  taxedSupply(pen, world);
  curves(pen, world);
  pen.strokes("wedge", [[paid, kept]], { colour: INK, width: 5 });
  before(pen, outcome.before);
  pen.dots("buyers-price", [paid], { colour: INK, size: 15, outline: PAPER, name: "Buyers pay" });
  pen.dots("sellers-price", [kept], { colour: INK, size: 15, outline: PAPER, name: "Sellers keep" });
  priceNote(pen, spec, "paid", "Buyers pay", paid, true, { colour: spec.colours.demand, mark: query(world.method) });
  priceNote(pen, spec, "kept", "Sellers keep", kept, false, { colour: spec.colours.supply, mark: query(world.method) });
}

function olsLine(pen, { spec, traced: { ols } }) {
  const style = { colour: spec.colours.ols, width: 4.5, dash: spec.dashes.ols };
  if (ols) pen.line("ols", ols, style, `OLS ${number(ols.coefficient)}`);
}

function ivLine(pen, { spec, traced: { iv } }) {
  const style = { colour: spec.colours.iv, width: 7, dash: spec.dashes.iv };
  if (iv) pen.line("iv", iv, style, `2SLS ${number(iv.coefficient)}${query(iv)}`, -1);
}

function rivals(pen, world) {
  const { spec, traced } = world;
  const { curve, groups, rival } = traced;
  const colour = spec.colours[curve.name];
  const all = RIVALS.map(traced.turnedBy);
  pen.lines(
    "ruled-out",
    all.filter(({ slope }) => !fits(curve, slope)),
    { colour: spec.colours.neutral, width: 1, opacity: 0.35 },
  );
  pen.lines(
    "fan",
    all.filter(({ slope }) => fits(curve, slope)),
    { colour, width: 2.5, opacity: 0.5 },
  );
  if (groups) levels(pen, world, groups, false, 0.55);
  else cloud(pen, world, curve.points);
  ivLine(pen, world);
  const label = `${fits(curve, rival.slope) ? "" : "✕ "}Rival ${number(asSlope(curve, rival.slope))}`;
  pen.line("rival", rival, { colour, width: 5.5, dash: "longdash" }, label);
  if (!groups) return;
  misses(pen, groups, rival);
  means(pen, world, groups);
}

function howIvWorks(pen, world) {
  const { curve, side, groups } = world.traced;
  const first = () => (curve.status === "under" ? fan(pen, world, side, world.spec.mean) : olsLine(pen, world));
  const last = () => {
    olsLine(pen, world);
    ivLine(pen, world);
  };
  ivSteps(pen, world, { points: curve.points, groups, first, last });
}

export function draw(pen, world) {
  const { view, period } = world.settings;
  const views = { market: period ? onePeriod : wholeSample, shift, tax, rival: rivals, iv: howIvWorks };
  (world.outcome === null || world.outcome?.unsettled ? wholeSample : views[view])(pen, world);
}

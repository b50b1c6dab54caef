// What each view draws.

import { cloud, ivSteps, levels, means, misses, spot } from "../clouds.js";
import { capital, number } from "../format.js";
import { INK } from "../../../widgets/web/picture.js";
import { dot } from "./estimators.js";

const REACH = 3.1; // standard deviations of price either side of the centre
const GHOSTS = [0.08, 0.16, 0.3]; // opacity of the last periods' curves, oldest first
const FAINT = { width: 3, opacity: 0.75 };

/** Units of price and quantity are of like length, so slopes look right. */
export function fitWindow({ spec, settings, market, grouped }, box) {
  const centre = { x: spec.centre.quantity, y: spec.centre.price };
  if (market.parallel) return { centre, half: { x: (6 * box.width) / box.height, y: 6 } };
  const closer = grouped && settings.view === "iv" && settings.step > 2;
  const reach = closer ? 0.55 * REACH : REACH;
  const [x, y] = [market.quantity, market.price].map((weights) => reach * Math.sqrt(dot(weights, weights)));
  const shape = (box.width / box.height) ** 0.65;
  const height = Math.max(y, x / shape, 1);
  return { centre, half: { x: Math.min(height * shape, Math.max(3 * x, 10)), y: height } };
}

function trueCurves(pen, { spec, settings, market }, style = {}, through = pen.frame.centre) {
  if (settings.curves === "hidden") return;
  for (const { name, slope } of market.curves) {
    const look = { colour: spec.colours[name], width: 5.5, ...style };
    pen.line(name, { through, slope }, look, `${capital(name)} ${number(slope)}`);
  }
}

function olsLine(pen, { spec, market }) {
  if (market.ols === undefined) return;
  const style = { colour: spec.colours.ols, width: 4.5, dash: spec.dashes.ols };
  pen.line("ols", { through: market.mean, slope: market.ols }, style, `OLS ${number(market.ols)}`);
}

function ivLine(pen, { spec }, curve) {
  const style = { colour: spec.colours.iv, width: 9, dash: spec.dashes.iv };
  pen.line(`iv-${curve.name}`, curve.iv, style, `IV ${curve.name} ${number(curve.iv.slope)}`, -1);
}

function wholeSample(pen, world) {
  const estimated = world.market.curves.filter((curve) => curve.iv && world.settings.curves === "shown");
  const fan = estimated.flatMap((curve) => curve.otherSamples);
  pen.lines("fan", fan, { colour: `${world.spec.colours.iv}48`, width: 1.5 });
  cloud(pen, world, world.market.points);
  // IV is the wider line and lies underneath, so that both show where it meets the truth.
  for (const curve of estimated) ivLine(pen, world, curve);
  trueCurves(pen, world);
  olsLine(pen, world);
}

function onePeriod(pen, world) {
  const { spec, settings, market } = world;
  const now = market.points.at(-1);
  const earlier = settings.curves === "shown" ? market.points.slice(-1 - GHOSTS.length, -1) : [];
  earlier.forEach((through, i) => {
    const age = earlier.length - i;
    for (const { name, slope } of market.curves) {
      const style = { colour: spec.colours[name], width: 3, opacity: GHOSTS.at(-age) };
      pen.lines(`${name}-${settings.period - age}`, [{ through, slope }], style);
    }
  });
  cloud(pen, world, world.market.points);
  trueCurves(pen, world, {}, now);
  olsLine(pen, world);
  spot(pen, "now", now);
}

/** The outermost point in each of eight directions, leaving out the far tail, which may be off the chart. */
function rim({ points, mean }, { half }) {
  const chosen = new Map();
  for (const point of points) {
    const [dx, dy] = [(point.x - mean.x) / half.x, (point.y - mean.y) / half.y];
    const sector = Math.floor((4 * Math.atan2(dy, dx)) / Math.PI);
    const reach = Math.hypot(dx, dy);
    if (reach < 0.7 && reach > (chosen.get(sector)?.reach ?? 0)) chosen.set(sector, { ...point, reach });
  }
  return [...chosen].sort(([a], [b]) => a - b).map(([, point]) => point);
}

function rivals(pen, world) {
  const { spec, market, grouped } = world;
  if (grouped) levels(pen, world, grouped.groups, false, 0.55);
  else cloud(pen, world, market.points, 0.7);
  trueCurves(pen, world, FAINT);
  const examples = grouped ? [] : rim(market, pen.frame);
  for (const { name, rival } of market.curves) {
    const colour = spec.colours[name];
    const label = rival.rejected ? `✕ Rival ${name}` : `Rival ${name} ${number(rival.slope)}`;
    const line = { through: market.mean, slope: rival.slope };
    pen.line(`rival-${name}`, line, { colour, width: 5, dash: "longdash" }, label, -1);
    pen.lines(
      `cross-${name}`,
      examples.map((through) => ({ ...line, through })),
      { colour, width: 2.5 },
      0.15,
    );
  }
  if (!grouped) return pen.dots("examples", examples, { colour: INK, size: 10 });
  misses(pen, grouped.groups, { through: market.mean, slope: grouped.curve.rival.slope });
  return means(pen, world, grouped.groups);
}

function howIvWorks(pen, world) {
  const { market, grouped } = world;
  const last = () => {
    if (grouped.curve) ivLine(pen, world, grouped.curve);
    trueCurves(pen, world);
  };
  ivSteps(pen, world, { points: market.points, groups: grouped?.groups, first: () => olsLine(pen, world), last });
}

function parallel(pen, { spec, market }) {
  const { centre, half } = pen.frame;
  market.curves.forEach(({ name, slope }, i) => {
    const through = { x: centre.x + (i ? 1 : -1) * 0.15 * half.x, y: centre.y };
    const label = `${capital(name)} ${number(slope)}`;
    pen.line(name, { through, slope }, { colour: spec.colours[name], width: 5 }, label, i ? -1 : 1);
  });
}

export function draw(pen, world) {
  const views = { market: world.settings.period ? onePeriod : wholeSample, rival: rivals, iv: howIvWorks };
  (world.market.parallel ? parallel : views[world.settings.view])(pen, world);
}

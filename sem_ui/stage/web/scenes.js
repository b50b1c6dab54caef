// What each view draws.

import { capital, number } from "./format.js";
import { thirds } from "./groups.js";
import { Pen } from "./pen.js";

const GHOSTS = [0.08, 0.16, 0.3]; // opacity of the last periods' curves, oldest first
const FAINT = { width: 3, opacity: 0.75 };
export const LEVELS = [
  { tone: "low", symbol: "triangle-down", sign: "▼" },
  { tone: "neutral", symbol: "circle", sign: "●" },
  { tone: "high", symbol: "triangle-up", sign: "▲" },
];

const dotSize = (settings) => (settings.n > 400 ? 6.5 : 9);

function cloud(pen, { spec, settings, market }, opacity = 1) {
  // A translucent colour is much quicker to paint than an opacity on each marker.
  pen.dots("cloud", market.points, { colour: `${spec.colours.neutral}c0`, size: dotSize(settings), opacity });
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
  const estimated = world.market.curves.filter((curve) => curve.iv);
  const fan = estimated.flatMap((curve) => curve.otherSamples);
  pen.lines("fan", fan, { colour: `${world.spec.colours.iv}48`, width: 1.5 });
  cloud(pen, world);
  // IV is the wider line and lies underneath, so that both show where it meets the truth.
  for (const curve of estimated) ivLine(pen, world, curve);
  trueCurves(pen, world);
  olsLine(pen, world);
}

function onePeriod(pen, world) {
  const { spec, settings, market, theme } = world;
  const now = market.points.at(-1);
  const earlier = settings.curves === "shown" ? market.points.slice(-1 - GHOSTS.length, -1) : [];
  earlier.forEach((through, i) => {
    const age = earlier.length - i;
    for (const { name, slope } of market.curves) {
      const style = { colour: spec.colours[name], width: 3, opacity: GHOSTS.at(-age) };
      pen.lines(`${name}-${settings.period - age}`, [{ through, slope }], style);
    }
  });
  cloud(pen, world);
  trueCurves(pen, world, {}, now);
  olsLine(pen, world);
  pen.dots("now", [now], { colour: theme.ink, size: 19, outline: theme.paper });
}

function levels(pen, { spec, settings, grouped }, collapsed, opacity) {
  grouped.groups.forEach(({ points, mean }, i) => {
    const { tone, symbol } = LEVELS[i];
    const style = {
      colour: spec.colours[tone],
      symbol,
      size: dotSize(settings) + (tone === "neutral" ? 0 : 3),
      opacity,
    };
    pen.dots(`level-${i}`, collapsed ? points.map(() => mean) : points, style);
  });
}

function means(pen, { spec, grouped, theme }) {
  grouped.groups.forEach(({ mean }, i) => {
    const { tone, symbol } = LEVELS[i];
    pen.dots(`mean-${i}`, [mean], { colour: spec.colours[tone], symbol, size: 24, outline: theme.ink });
  });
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

/** From each outer group mean across to the rival: the shift that the instrument would have to cause. */
function misses(pen, world, curve) {
  const { spec, market, theme } = world;
  const [low, , high] = thirds(spec, market, curve).groups.map((group) => group.mean);
  const across = (mean) => [mean, { x: market.mean.x + curve.rival.slope * (mean.y - market.mean.y), y: mean.y }];
  pen.strokes("misses", [low, high].map(across), { colour: theme.ink, width: 4 });
}

function rivals(pen, world) {
  const { spec, market, grouped, theme } = world;
  if (grouped) levels(pen, world, false, 0.55);
  else cloud(pen, world, 0.7);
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
  if (!grouped) return pen.dots("examples", examples, { colour: theme.ink, size: 10 });
  misses(pen, world, grouped.curve);
  return means(pen, world);
}

function howIvWorks(pen, world) {
  const { settings, grouped, theme } = world;
  const step = grouped ? settings.step : 1;
  cloud(pen, world, [1, 0, 0.25, 0.25][step - 1]);
  if (step === 1) olsLine(pen, world);
  if (step > 1) levels(pen, world, step > 2, 0.9);
  if (step === 4) {
    if (grouped.curve) ivLine(pen, world, grouped.curve);
    trueCurves(pen, world);
    const [low, , high] = grouped.groups.map((group) => group.mean);
    pen.strokes("joined", [[low, high]], { colour: theme.ink, width: 5 });
  }
  if (step > 2) means(pen, world);
}

function parallel(pen, { spec, market }) {
  const { centre, half } = pen.frame;
  market.curves.forEach(({ name, slope }, i) => {
    const through = { x: centre.x + (i ? 1 : -1) * 0.15 * half.x, y: centre.y };
    const label = `${capital(name)} ${number(slope)}`;
    pen.line(name, { through, slope }, { colour: spec.colours[name], width: 5 }, label, i ? -1 : 1);
  });
}

export function traces(frame, world) {
  const pen = new Pen(frame);
  const views = { market: world.settings.period ? onePeriod : wholeSample, rival: rivals, iv: howIvWorks };
  (world.market.parallel ? parallel : views[world.settings.view])(pen, world);
  return pen.finish();
}

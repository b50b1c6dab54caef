// The points, and their groups by an instrument, as both kinds of stage draw them.

import { INK, PAPER } from "../../widgets/web/picture.js";

/** A group is {level, name, points, mean}, where the level is a position in this list. */
const LEVELS = [
  { tone: "low", symbol: "triangle-down", sign: "▼" },
  { tone: "neutral", symbol: "circle", sign: "●" },
  { tone: "high", symbol: "triangle-up", sign: "▲" },
];

const dotSize = (settings) => (settings.n > 400 ? 6.5 : 9);

export function cloud(pen, { spec, settings }, points, opacity = 1) {
  // A translucent colour is much quicker to paint than an opacity on each marker.
  pen.dots("cloud", points, { colour: `${spec.colours.neutral}c0`, size: dotSize(settings), opacity });
}

export function spot(pen, uid, point) {
  pen.dots(uid, [point], { colour: INK, size: 19, outline: PAPER, name: "New equilibrium" });
}

export function levels(pen, { spec, settings }, groups, collapsed, opacity) {
  for (const { level, name, points, mean } of groups) {
    const { tone, symbol } = LEVELS[level];
    const size = dotSize(settings) + (tone === "neutral" ? 0 : 3);
    pen.dots(`level-${level}`, collapsed ? points.map(() => mean) : points, {
      colour: spec.colours[tone],
      symbol,
      size,
      opacity,
      name: `${name}: the mean`,
    });
  }
}

export function means(pen, { spec }, groups) {
  for (const { level, name, mean } of groups) {
    const { tone, symbol } = LEVELS[level];
    pen.dots(`mean-${level}`, [mean], {
      colour: spec.colours[tone],
      symbol,
      size: 24,
      outline: INK,
      name: `${name}: the mean`,
    });
  }
}

export const outerMeans = (groups) => [groups[0].mean, groups.at(-1).mean];

/** From each outer mean across to a rival: the shift that the instrument would have to cause. */
export function misses(pen, groups, { through, slope }) {
  const across = (mean) => [mean, { x: through.x + slope * (mean.y - through.y), y: mean.y }];
  pen.strokes("misses", outerMeans(groups).map(across), { colour: INK, width: 4 });
}

/** The four steps of "How IV works". `first` and `last` draw the lines of those steps. */
export function ivSteps(pen, world, { points, groups, first, last }) {
  const step = groups ? world.settings.step : 1;
  cloud(pen, world, points, [1, 0, 0.25, 0.25][step - 1]);
  if (step === 1) first();
  if (step > 1) levels(pen, world, groups, step > 2, 0.9);
  if (step === 4) {
    last();
    pen.strokes("joined", [outerMeans(groups)], { colour: INK, width: 5 });
  }
  if (step > 2) means(pen, world, groups);
}

/** The key to the groups, in the views that show them. */
export function groupKey({ view, step }, groups) {
  if (!groups || !(view === "rival" || (view === "iv" && step > 1))) return null;
  return groups.map(({ level, name }) => [LEVELS[level].tone, `${LEVELS[level].sign} ${name}`]);
}

// Round numbers along an axis. An axis in logs is labelled in the variable's own units.

import { amount } from "./format.js";

const ROUND = [1, 2, 5, 10];

export function evenly(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ROUND.find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function byRatio(low, high, count) {
  const [from, to] = [low, high].map((value) => value / Math.LN10);
  if (to - from < 1.1) return evenly(Math.exp(low), Math.exp(high), count);
  const decades = evenly(Math.floor(from), Math.ceil(to), Math.min(count, Math.ceil(to) - Math.floor(from)));
  const factors = 3 * (to - from) <= count ? [1, 2, 5] : 2 * (to - from) <= count ? [1, 3] : [1];
  return decades.flatMap((decade) => factors.map((factor) => factor * 10 ** decade));
}

/** Positions and texts of the ticks on the frame's "x" or "y" axis. */
export function ticks({ centre, half, box, em, axes }, name) {
  const [low, high] = [centre[name] - half[name], centre[name] + half[name]];
  const count = Math.min(Math.max(name === "x" ? box.width / (4 * em) : box.height / (2.2 * em), 3), 8);
  const { log } = axes[name];
  return (log ? byRatio : evenly)(low, high, count)
    .map((value) => ({ at: log ? Math.log(value) : value, text: amount(value, 10) }))
    .filter(({ at }) => low <= at && at <= high);
}

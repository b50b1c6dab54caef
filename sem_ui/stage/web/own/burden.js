// @ts-check
// Who bears a tax, in words that claim no more than the estimates support.

/** @import { Judged } from "./doubts.js" */
import { amount } from "../format.js";
import { doubted } from "./doubts.js";

/**
 * @typedef {Judged & {title: string, by: string}} Method `by` opens a sentence, as "By 2SLS" does.
 * @typedef {object} Burden
 * @property {number} share Of this tax, that buyers bear.
 * @property {number} small And of a very small one.
 * @property {[number, number] | null} range
 * @property {boolean} sensible
 * @property {boolean} [unsettled]
 */

/** @param {number} share */
export const percent = (share) => `${amount(Math.round(100 * share))}%`;

/** @param {[number, number]} range */
export const fromTo = (range) => range.map(percent).join(" to ");

/** @param {Burden} burden */
const theTax = ({ unsettled }) => `${unsettled ? "a small" : "the"} tax`;

/** @param {Method} method @param {Burden} burden */
export function burdenHeadline(method, burden) {
  const { share, range } = burden;
  if (!doubted(method)) {
    return `${method.by}, buyers bear ${percent(share)} of ${theTax(burden)}${range ? ` (${fromTo(range)})` : ""}`;
  }
  if (range) return `Buyers bear anywhere from ${fromTo(range)} of ${theTax(burden)}`;
  return `${method.trust.verdict === "weak" ? "The data" : method.title} cannot tell who bears the tax`;
}

/** Why the tax falls as it does, by curves that can be trusted. @param {Burden} burden */
export function reason({ share, small, range }) {
  if (range && range[0] < 0.5 && 0.5 < range[1]) return "The data cannot tell which side bears more.";
  const [calmer, keener] = small > 0.5 ? ["Buyers", "Sellers"] : ["Sellers", "Buyers"];
  if (percent(small) === "50%") return "Both sides respond to price alike, so they share a small tax evenly.";
  if (percent(share) !== "50%" && share > 0.5 === small > 0.5)
    return `${calmer} respond less to price, so they bear more.`;
  return `${keener} respond more to price and bear less of a small tax, but this one is large.`;
}

/** One method's figure, with no claim that it is right. @param {string} title @param {Burden} burden */
export function guess(title, burden) {
  const small = burden.unsettled ? " of a small tax" : "";
  return `${title} says ${percent(burden.share)}${small}${burden.sensible ? "" : ", from a curve that slopes the wrong way"}.`;
}

// @ts-check
// The verdicts of ../../verdicts.py, as marks beside numbers and as headlines.

import { capital } from "../format.js";

/**
 * @typedef {{verdict: "report" | "weak" | "invalid" | "unidentified", kind: string, caveat: string}} Trust
 * @typedef {{trust: Trust}} Judged A method, or its estimate of one curve.
 * @typedef {{name: string, weak?: boolean, allowed?: (number | null)[][], allowedInWords?: string}} Curve
 */

/** @param {Judged | null | undefined} judged */
export const doubted = (judged) =>
  Boolean(judged && (judged.trust.verdict !== "report" || judged.trust.kind === "sign"));

/** What follows a number that is not to be relied on. @param {Judged | null | undefined} judged */
export const query = (judged) => (doubted(judged) ? "?" : "");

/** The reasons to doubt any of these, each said once. @param {(Judged | null)[]} all */
export const caveats = (all) => [...new Set(all.filter(doubted).map((judged) => judged?.trust.caveat))].join(" ");

/** Whether a line is drawn with all the slopes that the data allow. @param {Curve} curve @param {Judged | null} line */
export const hasFan = (curve, line) => Boolean(curve.weak && line?.trust.verdict === "weak");

/** @param {Curve} curve */
const isBounded = ({ allowed = [] }) => allowed.length > 0 && !allowed.flat().includes(null);

/** @param {Curve[]} curves The weak ones. @param {Curve} [sound] The other, if it can be relied on. */
function weakHeadline(curves, sound) {
  const unknown = curves.filter((curve) => !isBounded(curve));
  if (unknown.length > 1) return "The data cannot tell the slope of either curve";
  if (unknown.length && sound) return `The data trace ${sound.name}, but cannot tell the slope of ${unknown[0].name}`;
  if (unknown.length) return `The data cannot tell the slope of ${unknown[0].name}`;
  if (curves.length > 1) return capital(curves.map((curve) => `${curve.name} ${curve.allowedInWords}`).join(", "));
  return `The slope of ${curves[0].name} is somewhere ${curves[0].allowedInWords}`;
}

/**
 * For a method's two curves, when one of them is doubted.
 * @param {Curve[]} curves @param {Judged & {title: string, lines: Judged[]}} method
 */
export function doubtfulHeadline(curves, { title, trust, lines }) {
  const atFault = curves.filter((_, side) => lines[side].trust.kind === trust.kind);
  if (trust.kind === "inconsistent") return `${title} follows the cloud, which mixes both curves`;
  if (trust.kind === "sign") return `By ${title}, ${atFault[0].name} slopes the wrong way`;
  const sound = curves.find((_, side) => !doubted(lines[side]));
  if (trust.kind === "weak") return weakHeadline(atFault, sound);
  const these = atFault.length === 1 ? `this ${atFault[0].name} curve` : "these curves";
  return trust.kind === "spurious" ? `${capital(these)} may be spurious` : `${capital(these)} cannot be relied on`;
}

// @ts-check
// What the scatter and the piles share.

/** @import { Mark, Point, Style } from "../../../widgets/web/picture.js" */
import { shortened } from "../../../stage/web/format.js";

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Text cut to about this many ems. @param {string} text @param {number} ems */
export const fitted = (text, ems) => shortened(text, Math.floor(ems * 2.1));

/**
 * plotly leaves out an empty label, which could then not be filled during a drag, so it holds a space.
 * @param {string} uid @param {Point} point @param {string} text @param {Style} style
 * @returns {Mark}
 */
export const label = (uid, point, text, style) => ({
  uid,
  kind: "label",
  items: [point],
  text: text || "\u00a0",
  style,
});

/** @param {string} uid @param {Point[][]} lines @param {Style} style @returns {Mark} */
export const strokes = (uid, lines, style, opacity = 1) => ({
  uid,
  kind: "strokes",
  items: lines.flatMap((line) => [...line, null]),
  style,
  opacity,
});

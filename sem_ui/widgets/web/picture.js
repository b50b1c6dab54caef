// @ts-check
// A picture: marks on one or more panels. Scenes describe one, and painter.js has plotly draw it.

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {[number, number]} Range
 * @typedef {{left: number, top: number, width: number, height: number}} Box In pixels.
 *
 * @typedef {object} Style Lengths are in pixels.
 * @property {string} colour As #rrggbb or #rrggbbaa, or INK, SOFT or PAPER.
 * @property {number} [width] Of a stroke or an outline.
 * @property {string} [dash] By plotly's name for it.
 * @property {number} [size] Of a dot, or of type.
 * @property {string} [symbol] By plotly's name for it.
 * @property {string} [outline]
 * @property {"start" | "middle" | "end"} [anchor]
 * @property {boolean} [light] Type that is not bold.
 * @property {boolean} [inked] Mixed with the ink, since small type needs more contrast than a thick line.
 *
 * @typedef {object} Mark
 * @property {string} uid Unique in the picture: letters, digits and hyphens.
 * @property {"dots" | "strokes" | "area" | "label"} kind
 * @property {(Point | null)[]} items A null lifts the pen. A label has one point.
 * @property {Style} style
 * @property {number} [opacity]
 * @property {string} [text] Of a label, as plain text.
 * @property {(item: any, index: number) => string[]} [tip] What an item tells on hover or tap, heading first.
 *
 * @typedef {object} Axis
 * @property {Range} range
 * @property {{at: number, text: string}[]} [ticks]
 * @property {string} [title]
 * @property {boolean} [fixed] It takes no part in a zoom.
 *
 * @typedef {object} Panel
 * @property {Box} box
 * @property {Axis} x
 * @property {Axis} y
 * @property {Mark[]} marks Later ones lie on top.
 * @property {"bold" | "thin"} [rule] The lines of the axes, which the titles match.
 *
 * @typedef {object} Picture
 * @property {number} width
 * @property {number} height
 * @property {number} em
 * @property {Panel[]} panels
 */

export const [INK, SOFT, PAPER] = ["ink", "soft", "paper"];

/**
 * A panel that lies over all the others, whose marks are placed in pixels. The pointer passes through it.
 * @param {number} width @param {number} height @param {Mark[]} marks
 * @returns {Panel}
 */
export const overlay = (width, height, marks) => ({
  box: { left: 0, top: 0, width, height },
  x: { range: [0, width], fixed: true },
  y: { range: [height, 0], fixed: true },
  marks,
});

/** @param {Range} range @param {number} value */
export const shareOf = ([from, to], value) => (value - from) / (to - from);

/** plotly's names for a panel's axes. @param {number} index */
export const axisNames = (index) => ({ x: `x${index ? index + 1 : ""}`, y: `y${index ? index + 1 : ""}` });

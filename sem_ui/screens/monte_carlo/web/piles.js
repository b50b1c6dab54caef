// A histogram for each estimator, one above another on a shared axis. Heights are in pixels.

import { evenly } from "../../../stage/web/axes.js";
import { amount, number } from "../../../stage/web/format.js";
import { INK, PAPER, SOFT, shareOf } from "../../../widgets/web/picture.js";
import { clamp, fitted, label, strokes } from "./marks.js";

const FEWEST = 5; // estimates that fill a pile's height, so that the first one is a block and not a tower
const sum = (counts) => counts.reduce((total, count) => total + count, 0);

export class Piles {
  constructor({ axis, methods }, box, em, zoom) {
    Object.assign(this, { axis, methods, box, em, top: box.top + 1.4 * em, bottom: box.bottom - 2.7 * em });
    this.row = (this.bottom - this.top) / methods.length;
    this.range = zoom?.x ?? axis.ends;
    this.small = { colour: SOFT, size: 0.9 * em, light: true };
  }

  /** From a place along the whole axis, between 0 and 1, to an estimate. */
  value(at) {
    const [low, high] = this.axis.ends;
    return low + at * (high - low);
  }

  /** And to pixels. */
  x(at) {
    return this.box.left + clamp(shareOf(this.range, this.value(at)), 0, 1) * (this.box.right - this.box.left);
  }

  base(index) {
    return this.top + (index + 1) * this.row - 0.5 * this.em;
  }

  /** The height of one estimate. Each pile fills its own row, since it is the widths that compare. */
  unit(counts) {
    return (this.row - 2 * this.em) / Math.max(FEWEST, ...counts.slice(1, -1));
  }

  /** Where an estimate comes to rest on its pile. */
  landing(index, counts, at) {
    const bin = clamp(Math.floor(at * this.axis.bins) + 1, 0, this.axis.bins + 1);
    return [this.x(at), this.base(index) - (counts[bin] + 0.5) * this.unit(counts)];
  }

  outline({ key, title, colour }, index, counts) {
    const [base, unit, { bins }] = [this.base(index), this.unit(counts), this.axis];
    const edge = (bin) => this.value(bin / bins);
    const tops = counts
      .slice(1, -1)
      .flatMap((count, bin) => [bin, bin + 1].map((at) => ({ x: edge(at), y: base - count * unit, bin })));
    const items = [{ x: edge(0), y: base, bin: 0 }, ...tops, { x: edge(bins), y: base, bin: bins - 1 }];
    const total = amount(sum(counts), 9);
    const tip = ({ bin }) => [
      `${title}: ${number(edge(bin))} to ${number(edge(bin + 1))}`,
      `${amount(counts[bin + 1], 9)} of ${total} samples`,
    ];
    return { uid: `pile-${key}`, kind: "area", items, style: { colour }, opacity: 0.75, tip };
  }

  /** The median, on a line between the quartiles. */
  middle({ key, title, colour }, index, places) {
    const { em } = this;
    const [lower, median, upper] = places.map((at) => ({
      x: this.value(clamp(at, 0, 1)),
      y: this.base(index) + 0.25 * em,
    }));
    const [low, centre, high] = places.map((at) => number(this.value(at)));
    const tip = () => [`${title}: median ${centre}`, `Half of the estimates lie from ${low} to ${high}`];
    const style = { colour, size: 0.6 * em, outline: PAPER, width: 0.12 * em };
    return [
      strokes(`quartiles-${key}`, [[lower, upper]], { colour, width: 0.2 * em }),
      { uid: `median-${key}`, kind: "dots", items: [median], style, tip },
    ];
  }

  /** How many estimates lie beyond each end of what is shown. */
  beyond({ key }, index, counts) {
    const { box, axis } = this;
    const [first, last] = this.range.map((end) => clamp(Math.round(shareOf(axis.ends, end) * axis.bins), 0, axis.bins));
    const outside = [counts.slice(0, first + 1), counts.slice(last + 1)];
    const [left, right] = outside.map((part) => Math.round((100 * sum(part)) / sum(counts)));
    const y = this.base(index) - 0.7 * this.em;
    return [
      label(`left-${key}`, { x: box.left, y }, left > 0 ? `← ${left}%` : "", { ...this.small, anchor: "start" }),
      label(`right-${key}`, { x: box.right, y }, right > 0 ? `${right}% →` : "", { ...this.small, anchor: "end" }),
    ];
  }

  words(method, index, pile) {
    const [{ box, em }, { key, title, colour }] = [this, method];
    const [y, indent] = [this.base(index) - this.row + 1.3 * em, 0.58 * title.length + 0.5];
    const room = (box.right - box.left) / em - indent;
    const text = pile ? (pile.texts?.find((each) => each === fitted(each, room)) ?? "") : "has no estimate here";
    return [
      label(`name-${key}`, { x: box.left, y }, title, { colour, size: em, inked: true, anchor: "start" }),
      label(`score-${key}`, { x: box.left + indent * em, y }, text, { ...this.small, anchor: "start" }),
      ...(pile ? this.beyond(method, index, pile.counts) : []),
    ];
  }

  pile(method, index, pile) {
    const floor = this.range.map((x) => ({ x, y: this.base(index) }));
    return [
      strokes(`floor-${method.key}`, [floor], { colour: method.colour, width: 1 }, 0.5),
      ...(pile ? [this.outline(method, index, pile.counts)] : []),
      ...(pile?.middle ? this.middle(method, index, pile.middle) : []),
    ];
  }

  /** A line through every pile, broken where their names stand. A zoom may leave it out of sight. */
  truth({ at, text }) {
    const { box, em, row, top } = this;
    const share = shareOf(this.range, this.value(clamp(at, 0, 1)));
    if (at === null || share < -1e-9 || share > 1 + 1e-9) return [];
    const x = this.x(at);
    const piece = (from, length) => [from, from - length].map((y) => ({ x, y }));
    const pieces = this.methods.map((_, index) => piece(this.base(index) + 0.5 * em, row - 1.35 * em));
    const above = { x: clamp(x, box.left + 3 * em, box.right - 3 * em), y: box.top + 0.6 * em };
    return [
      strokes("truth", [piece(top, 0.2 * em), ...pieces], { colour: INK, width: 0.11 * em }),
      label("truth-name", above, `Truth ${text}`, { colour: INK, size: em }),
    ];
  }

  ticks() {
    const { box, em, range } = this;
    const inside = evenly(...range, 7)
      .filter((at) => Math.abs(shareOf(range, at) - 0.5) < 0.47)
      .map((at) => ({ at, text: amount(at, 10) }));
    const crowded = inside.some(({ text }) => text.length * 0.6 * em * inside.length > box.right - box.left);
    return inside.filter((_, index) => !crowded || index % 2);
  }

  /** A panel, and the marks that lie over it in pixels. */
  draw(piles, truth) {
    const { axis, box, em, top, bottom, methods } = this;
    const width = box.right - box.left;
    const panel = {
      box: { left: box.left, top, width, height: bottom - top + 0.1 * em },
      x: { range: this.range, ticks: this.ticks(), title: fitted(axis.title, width / em) },
      y: { range: [bottom + 0.1 * em, top], fixed: true },
      marks: methods.flatMap((method, index) => this.pile(method, index, piles[method.key])),
    };
    const words = methods.flatMap((method, index) => this.words(method, index, piles[method.key]));
    return { panel, over: [...words, ...this.truth(truth)] };
  }
}

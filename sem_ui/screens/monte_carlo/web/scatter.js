// One sample, with a line through its centre for each estimator's slope. Each axis runs from −1 to 1.

import { amount } from "../../../stage/web/format.js";
import { INK, shareOf } from "../../../widgets/web/picture.js";
import { clamp, fitted, label, strokes } from "./marks.js";

const STEPS = 1000; // in which ../pictures.py measures a point
const WHOLE = [-1, 1];

export class Scatter {
  /** `box` is the panel in pixels. The slopes' labels take its right edge. */
  constructor({ scatter, methods, neutral }, box, em, zoom) {
    Object.assign(this, { ...scatter, methods, neutral, box, em, ranges: { x: WHOLE, y: WHOLE, ...zoom } });
    const [left, top] = [box.left + 1.6 * em, box.top + 1.7 * em];
    this.plot = { left, top, width: box.right - 6.2 * em - left, height: box.bottom - 1.6 * em - top };
  }

  point(regressor, leftSide) {
    return this.turned ? { x: leftSide, y: regressor } : { x: regressor, y: leftSide };
  }

  pixel({ x, y }) {
    const [{ left, top, width, height }, { ranges }] = [this.plot, this];
    return [left + shareOf(ranges.x, x) * width, top + (1 - shareOf(ranges.y, y)) * height];
  }

  /** The two ends of the line for an estimate at this place on the axis, the right one last. */
  ends(at) {
    const slope = this.slopes[0] + at * (this.slopes[1] - this.slopes[0]);
    const run = 1 / Math.max(1, Math.abs(slope));
    return [this.point(-run, -run * slope), this.point(run, run * slope)].sort((a, b) => a.x - b.x);
  }

  cloud({ points }) {
    const reach = this.point(...this.reach);
    const items = points.map(([regressor, left, row]) => ({ ...this.point(regressor / STEPS, left / STEPS), row }));
    const gap = (name, value) => `${name}: ${amount(Math.abs(value), 2)} ${value < 0 ? "below" : "above"} its mean`;
    const tip = ({ x, y, row }) => [
      `Row ${amount(row + 1, 9)}${this.net ? ", other things equal" : ""}`,
      gap(this.names[1], y * reach.y),
      gap(this.names[0], x * reach.x),
    ];
    return { uid: "cloud", kind: "dots", items, style: { colour: `${this.neutral}c0`, size: 0.42 * this.em }, tip };
  }

  /** Each line's name and slope at the right edge, in the order of the lines and clear of one another. */
  tags(lines) {
    const { plot, em } = this;
    const [right, bottom] = [plot.left + plot.width, plot.top + plot.height - 0.3 * em];
    const height = ({ at }) => {
      const [[x0, y0], [x1, y1]] = this.ends(at).map((end) => this.pixel(end));
      return y1 + ((y1 - y0) / Math.max(x1 - x0, 1e-6)) * (right - x1);
    };
    const placed = lines.map((line) => ({ ...line, y: height(line) }));
    let floor = plot.top + 0.5 * em;
    placed
      .toSorted((a, b) => a.y - b.y)
      .forEach((line, index) => {
        line.y = clamp(Math.max(line.y, floor), floor, bottom - (placed.length - 1 - index) * 1.15 * em);
        floor = line.y + 1.15 * em;
      });
    return placed.map(({ key, title, text, colour, y }) =>
      label(`tag-${key}`, { x: right + 0.3 * em, y }, `${title} ${text}`, {
        colour,
        size: em,
        inked: true,
        anchor: "start",
      }),
    );
  }

  /** A panel, and the marks over it in pixels. `earlier` samples leave faint lines. `opacity` is that of this one's. */
  draw(sample, truth, earlier, opacity) {
    const { plot, em, box, methods } = this;
    const lines = methods.filter(({ key }) => sample.estimates[key]).map((m) => ({ ...m, ...sample.estimates[m.key] }));
    const known = truth.at === null ? [] : [{ ...truth, key: "truth", title: "Truth", colour: INK }];
    const trail = ({ key, colour }) => {
      const ends = earlier
        .filter(({ estimates }) => estimates[key])
        .map(({ estimates }) => this.ends(estimates[key].at));
      return strokes(`earlier-${key}`, ends, { colour: `${colour}38`, width: 1 });
    };
    const fit = ({ key, colour, at, dash }) =>
      strokes(`fit-${key}`, [this.ends(at)], { colour, dash, width: 0.2 * em }, opacity);
    const panel = {
      box: plot,
      rule: "thin",
      x: { range: this.ranges.x, title: fitted(`${this.names[0]} →`, plot.width / em) },
      y: { range: this.ranges.y, title: fitted(`${this.names[1]} →`, plot.height / em) },
      marks: [
        ...(earlier.length ? methods.map(trail) : []),
        this.cloud(sample),
        ...known.map(({ at }) => strokes("fit-truth", [this.ends(at)], { colour: INK, width: 0.11 * em })),
        ...lines.map(fit),
      ],
    };
    const title = label("sample", { x: plot.left, y: box.top + 0.7 * em }, sample.title, {
      colour: INK,
      size: em,
      anchor: "start",
    });
    return { panel, over: [title, ...this.tags([...known, ...lines]).map((tag) => ({ ...tag, opacity }))] };
  }
}

// Collects plotly traces. Each has a `uid`, by which chart.js moves it from one picture to the next.

import { placeLabels, segment } from "./geometry.js";

const xy = (points) => ({ x: points.map((p) => p?.x ?? null), y: points.map((p) => p?.y ?? null) });

export class Pen {
  /** `frame` is {centre, half, box, em}. Widths and sizes are given as they are for 16-pixel type. */
  constructor(frame) {
    Object.assign(this, { frame, scale: frame.em / 16, traces: [], labelled: [] });
  }

  /** Separate strokes in one style, each a list of points. */
  strokes(uid, strokes, { colour, width, dash = "solid", opacity = 1 }) {
    const points = strokes.flatMap((stroke) => [...stroke, null]);
    const line = { color: colour, width: width * this.scale, dash, simplify: false };
    if (points.length) this.traces.push({ uid, mode: "lines", ...xy(points), line, opacity });
  }

  lines(uid, lines, style, length) {
    this.strokes(
      uid,
      lines.map((line) => segment(this.frame, line, length)),
      style,
    );
  }

  /** A line with a label near its upper (1) or lower (−1) end. */
  line(uid, line, style, label, end = 1) {
    this.lines(uid, [line], style);
    this.labelled.push({ ...line, uid, label, end, colour: style.colour });
  }

  dots(uid, points, { colour, size, symbol = "circle", opacity = 1, outline }) {
    const line = { color: outline, width: outline ? 2.5 * this.scale : 0 };
    const marker = { color: colour, size: size * this.scale, symbol, line };
    this.traces.push({ uid, mode: "markers", ...xy(points), marker, opacity });
  }

  /** All the traces, with the labels on top. */
  finish() {
    const places = placeLabels(this.frame, this.labelled);
    const shown = this.labelled.filter((_, i) => places[i]);
    const labels = {
      uid: `labels-${shown.map((line) => line.uid).join("-")}`,
      mode: "text",
      ...xy(places.filter(Boolean)),
      text: shown.map((line) => line.label),
      textfont: { color: shown.map((line) => line.colour), size: this.frame.em * 1.15, weight: 700 },
    };
    return shown.length ? [...this.traces, labels] : this.traces;
  }
}

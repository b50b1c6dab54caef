// Collects the marks of a picture. Each has a `uid`, by which chart.js moves it from one picture to the next.

import { placeLabels } from "./geometry.js";

const TYPE = 18.4; // of labels

export class Pen {
  /** `frame` is {centre, half, box, em, axes}. Widths and sizes are given as they are for 16-pixel type. */
  constructor(frame, tip) {
    Object.assign(this, { frame, tip, scale: frame.em / 16, marks: [], labelled: [], notes: [] });
  }

  add(uid, kind, items, { opacity = 1, width = 2.5, size = 0, ...style }, more = {}) {
    const scaled = { ...style, width: width * this.scale, size: size * this.scale };
    this.marks.push({ uid, kind, items, opacity, style: scaled, ...more });
  }

  /** Separate strokes in one style, each a list of points. */
  strokes(uid, strokes, style) {
    this.add(
      uid,
      "strokes",
      strokes.flatMap((stroke) => [...stroke, null]),
      style,
    );
  }

  area(uid, corners, style) {
    this.add(uid, "area", corners, style);
  }

  lines(uid, lines, style, length) {
    this.add(uid, "lines", lines, style, { length });
  }

  /** A line with a label near its upper (1) or lower (−1) end. */
  line(uid, line, style, label, end = 1) {
    this.lines(uid, [line], style);
    this.label(uid, line, style.colour, label, end);
  }

  label(uid, line, colour, label, end = 1) {
    this.labelled.push({ ...line, uid, label, end, colour });
  }

  /** Each point tells of itself on hover. `name` is for points that are no period of the data. */
  dots(uid, points, { name, ...style }) {
    this.add(uid, "dots", points, style, { tip: (point) => this.tip(point, name) });
  }

  /** Text that starts or ends at a point, moved by so many ems. The lines' labels keep clear of it. */
  note(uid, point, text, { colour, anchor, dx = 0, dy = 0 }) {
    const { em } = this.frame;
    this.notes.push({ uid, point, text, style: { colour, anchor, dx: dx * em, dy: dy * em } });
  }

  /** All the marks, with the words on top. */
  finish() {
    const places = placeLabels(this.frame, this.labelled, this.notes);
    this.labelled.forEach(({ uid, label, colour }, i) => {
      if (places[i]) this.add(`label-${uid}`, "label", [places[i]], { colour, size: TYPE }, { text: label });
    });
    for (const { uid, point, text, style } of this.notes)
      this.add(uid, "label", [point], { ...style, size: TYPE }, { text });
    return this.marks;
  }
}

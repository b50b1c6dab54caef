// Turns a world into a picture, and moves smoothly from one picture to the next.

import { Painter, roomForTools } from "../../widgets/web/painter.js";
import { ticks } from "./axes.js";
import { shortened } from "./format.js";
import { centred, moved, segment } from "./geometry.js";
import { Pen } from "./pen.js";

export const calm = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

const eased = (t) => t * t * (3 - 2 * t);
const mix = (from, to, t) => from + (to - from) * t;
const towards = (from, to, t) => from && to && { ...to, x: mix(from.x, to.x, t), y: mix(from.y, to.y, t) };

/** A line turns about its own point, so that it keeps its length while it swings. */
function swung(from, to, t, { half }) {
  const scale = half.y / half.x;
  const [start, end] = [from, to].map(({ slope }) => Math.atan(slope * scale));
  const turn = end - start - Math.PI * Math.round((end - start) / Math.PI);
  return { through: towards(from.through, to.through, t), slope: Math.tan(start + turn * t) / scale };
}

/** A mark part of the way from its earlier self. New marks fade in; new points wait for the end. */
function markBetween(from, to, t, frame) {
  if (!from) return { ...to, opacity: to.opacity * t ** 3 };
  const move = to.kind === "lines" ? swung : towards;
  const items = to.items.slice(0, from.items.length).map((item, i) => move(from.items[i], item, t, frame));
  return { ...to, items, opacity: mix(from.opacity, to.opacity, t) };
}

function between(from, to, t) {
  const earlier = new Map(from.marks.map((mark) => [mark.uid, mark]));
  const frame = { ...to, centre: towards(from.centre, to.centre, t), half: towards(from.half, to.half, t) };
  return { ...frame, marks: to.marks.map((mark) => markBetween(earlier.get(mark.uid), mark, t, frame)) };
}

/** A mark as the painter knows them: a line becomes a stroke across the window, and a note takes its offset. */
function painted(frame, mark) {
  const { kind, items, style, length } = mark;
  if (kind === "label") return { ...mark, items: items.map((at) => moved(frame, at, style.dx ?? 0, style.dy ?? 0)) };
  if (kind !== "lines") return mark;
  const ends = (line) => segment(frame, frame.zoomed && !length ? centred(frame, line) : line, length);
  return { ...mark, kind: "strokes", items: items.flatMap((line) => [...ends(line), null]) };
}

function panelOf(frame) {
  const { centre, half, box, em, axes, marks } = frame;
  const axis = (name, room) => {
    const suffix = axes[name].log ? ", log scale" : "";
    return {
      range: [centre[name] - half[name], centre[name] + half[name]],
      ticks: ticks(frame, name),
      title: shortened(axes[name].title, room / (0.5 * em) - suffix.length) + suffix,
    };
  };
  const [x, y] = [axis("x", box.width - (roomForTools(box.width, em) ? 0 : 16 * em)), axis("y", box.height)];
  return { box, x, y, rule: "bold", marks: marks.map((mark) => painted(frame, mark)) };
}

export class Chart {
  /** `redraw` is called when the visitor zooms. */
  constructor(element, kind, redraw) {
    Object.assign(this, { element, kind, painter: new Painter(element, "market", redraw), request: 0 });
  }

  /** Kept out of `show`, so that a drag never waits on the page's layout. */
  measure() {
    const { clientWidth: width, clientHeight: height } = this.element;
    this.em = parseFloat(getComputedStyle(this.element).fontSize);
    this.size = { width, height: height - roomForTools(width, this.em) };
  }

  /** The window on the world, and the plot's box: as wide as the numbers on the price axis leave room for. */
  frame(world) {
    const { size, em } = this;
    const boxFor = (digits) => {
      const [left, top] = [(1.9 + 0.48 * digits) * em, 0.3 * em];
      return { left, top, width: size.width - left - 0.5 * em, height: size.height - top - 2.75 * em };
    };
    const fitted = this.kind.window(world, boxFor(3));
    const [centre, half, zoomed] = [{ ...fitted.centre }, { ...fitted.half }, this.painter.zooms[0]];
    for (const [name, [from, to]] of Object.entries(zoomed ?? {})) {
      [centre[name], half[name]] = [(from + to) / 2, (to - from) / 2];
    }
    const frame = { em, box: boxFor(3), axes: world.spec.axes, centre, half, zoomed };
    return { ...frame, box: boxFor(Math.max(3, ...ticks(frame, "y").map(({ text }) => text.length))) };
  }

  /** Draw the world, over `duration` milliseconds. `hold` keeps the axes still, as during a drag. */
  show(world, { duration = 0, hold = false }) {
    if (!(this.size.width > 8 * this.em && this.size.height > 5 * this.em)) return;
    const from = this.element.picture;
    const { scenario, view, trace } = world.settings;
    if (this.scene !== String([scenario, view, trace])) this.painter.zooms = [];
    this.scene = String([scenario, view, trace]);
    const pen = new Pen(hold && from ? from : this.frame(world), (point, name) => this.kind.tip(world, point, name));
    this.kind.draw(pen, world);
    const to = { ...pen.frame, marks: pen.finish() };
    const start = performance.now();
    const advance = () => {
      const t = from && duration && !calm() ? (performance.now() - start) / duration : 1;
      this.element.picture = t < 1 ? between(from, to, eased(t)) : to;
      this.painter.paint({ ...this.size, em: this.em, panels: [panelOf(this.element.picture)] });
      this.moving = t < 1 || hold;
      if (t < 1) this.request = requestAnimationFrame(advance);
    };
    this.stop();
    advance();
  }

  stop() {
    cancelAnimationFrame(this.request);
  }
}

// Hands pictures to plotly, and moves smoothly from one to the next.

import { fitWindow } from "./geometry.js";
import { nudge } from "./nudge.js";
import { traces } from "./scenes.js";

export const calm = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

const eased = (t) => t * t * (3 - 2 * t);
const mix = (from, to, t) => (from === null || to === null ? to : from + (to - from) * t);

/** A trace part of the way from its earlier self. New traces fade in; new points wait for the end. */
function traceBetween(from, to, t) {
  if (!from) return { ...to, opacity: (to.opacity ?? 1) * t ** 3 };
  const along = (axis) => to[axis].slice(0, from[axis].length).map((value, i) => mix(from[axis][i], value, t));
  return { ...to, x: along("x"), y: along("y"), opacity: mix(from.opacity ?? 1, to.opacity ?? 1, t) };
}

function between(from, to, t) {
  const earlier = new Map(from.traces.map((trace) => [trace.uid, trace]));
  const half = { x: mix(from.half.x, to.half.x, t), y: mix(from.half.y, to.half.y, t) };
  return { ...to, half, traces: to.traces.map((trace) => traceBetween(earlier.get(trace.uid), trace, t)) };
}

function layout({ centre, half, size, margin, em, theme }) {
  const axis = (name, text) => ({
    type: "linear",
    range: [centre[name] - half[name], centre[name] + half[name]],
    title: { text, font: { size: em * 1.05, weight: 600 } },
    nticks: 6,
    showgrid: false,
    zeroline: false,
    showline: true,
    linecolor: theme.rule,
    linewidth: em / 8,
  });
  return {
    ...size,
    margin,
    xaxis: axis("x", "Quantity"),
    yaxis: axis("y", "Price"),
    font: { family: theme.font, size: em * 0.9, color: theme.ink },
    showlegend: false,
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
  };
}

export class Chart {
  constructor(element, plotly) {
    Object.assign(this, { element, plotly, shown: null, request: 0 });
    this.measure();
  }

  /** Read the size and the theme. Kept out of `show`, so that a drag never waits on the page's layout. */
  measure() {
    const style = getComputedStyle(this.element);
    const em = parseFloat(style.fontSize);
    const size = { width: this.element.clientWidth, height: this.element.clientHeight };
    const [l, r, t, b] = [3.3, 0.5, 0.3, 2.9].map((ems) => Math.round(ems * em));
    const margin = { l, r, t, b, autoexpand: false };
    const box = { width: size.width - l - r, height: size.height - t - b };
    const [paper, rule] = ["--st-background-color", "--neutral"].map((name) => style.getPropertyValue(name));
    this.page = { em, size, margin, box, theme: { ink: style.color, font: style.fontFamily, paper, rule } };
  }

  /** Draw the world, over `duration` milliseconds. `hold` keeps the axes still, as during a drag. */
  show(world, { duration = 0, hold = false }) {
    const { box, theme } = this.page;
    if (box.width < 40 || box.height < 40) return;
    const half = hold && this.shown ? this.shown.half : fitWindow(world, box);
    const frame = { ...this.page, half, centre: { x: world.spec.centre.quantity, y: world.spec.centre.price } };
    const [from, to] = [this.shown, { ...frame, traces: traces(frame, { ...world, theme }) }];
    const start = performance.now();
    const advance = () => {
      const t = from && duration && !calm() ? (performance.now() - start) / duration : 1;
      this.paint(t < 1 ? between(from, to, eased(t)) : to, t < 1 || hold);
      if (t < 1) this.request = requestAnimationFrame(advance);
    };
    cancelAnimationFrame(this.request);
    advance();
  }

  paint(picture, moving) {
    if (!(moving && this.shown && nudge(this.element, this.shown, picture))) {
      this.plotly.react(this.element, picture.traces, layout(picture), { staticPlot: true });
    }
    Object.assign(this, { shown: picture, moving });
  }

  remove() {
    cancelAnimationFrame(this.request);
    this.plotly.purge(this.element);
  }
}

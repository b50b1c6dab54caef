// @ts-check
// Has plotly draw the figures of ../pictures.py, magnified to the screen, and drops each new point into its place.

import { loadPlotly } from "../../widgets/web/plotly.js";

const DESIGNED_TYPE = 24; // pixels, on a screen of 1280 × 720
const FALL = { duration: 650, easing: "cubic-bezier(0.5, 0, 0.9, 0.7)", fill: /** @type {const} */ ("backwards") };
const SHOWER = 1200; // milliseconds over which a crowd of new points falls

export class Chart {
  /** @type {{data: object[], layout: object} | undefined} */
  #figure;
  #drawn = "";
  /** @type {any} */
  #plotly;
  /** @type {Set<string>} The ids of the points on screen. */
  #landed = new Set();

  /** @param {HTMLElement} frame @param {(sentence: string) => void} complain */
  constructor(frame, complain) {
    this.frame = frame;
    this.plot = /** @type {HTMLElement} */ (frame.firstElementChild);
    new ResizeObserver(() => this.#draw()).observe(frame);
    loadPlotly().then(
      (plotly) => {
        this.#plotly = plotly;
        this.#draw();
      },
      () => complain("The charts could not be loaded. Reload this page: the room stays open."),
    );
  }

  /** @param {{data: object[], layout: object} | undefined} figure @param {string} [alt] */
  show(figure, alt = "") {
    this.#figure = figure;
    this.frame.ariaLabel = alt;
    this.#draw();
  }

  #draw() {
    const { clientWidth, clientHeight } = this.frame;
    if (!(this.#plotly && this.#figure && clientWidth && clientHeight)) return;
    const { fontSize, fontFamily, color } = getComputedStyle(this.frame);
    const paper = getComputedStyle(this.frame.closest("dialog") ?? this.frame).backgroundColor;
    const scale = parseFloat(fontSize) / DESIGNED_TYPE;
    const layout = {
      ...this.#figure.layout,
      width: clientWidth / scale,
      height: clientHeight / scale,
      font: { family: fontFamily, color, size: 22 },
      template: { layout: { annotationdefaults: { bgcolor: paper.replace(/^rgb\((.*)\)$/, "rgba($1, 0.7)") } } },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
    };
    const wanted = JSON.stringify({ data: this.#figure.data, layout, config: { staticPlot: true } });
    if (wanted === this.#drawn) return;
    this.#drawn = wanted;
    this.plot.style.scale = "";
    this.#plotly.react(this.plot, JSON.parse(wanted)); // a copy, since plotly writes in what it is given
    this.plot.style.scale = String(scale);
    this.#drop([...this.plot.querySelectorAll(".scatterlayer .point")]);
  }

  /** @param {Element[]} all */
  #drop(all) {
    const id = (/** @type {any} */ point) => point.__data__.id;
    const points = all.filter((point) => !this.#landed.has(id(point)));
    this.#landed = new Set(all.map(id));
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    for (const point of points) {
      const delay = Math.random() * Math.min(60 * points.length, SHOWER);
      if (!calm) point.animate({ translate: ["0 -160px", "0 0"], opacity: [0, 1, 1] }, { ...FALL, delay });
    }
  }
}

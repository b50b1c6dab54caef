// @ts-check
// Has plotly draw pictures, in the colours of the page, and lets the visitor zoom and save them.

/** @import { Picture, Range } from "./picture.js" */
import { figure, slide } from "./figure.js";
import { cast, nudge } from "./nudge.js";
import style from "./painter.css.js";
import markup from "./painter.html.js";
import { axisNames } from "./picture.js";
import { loadPlotly } from "./plotly.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, showAxisDragHandles: false };
const REST = 200; // milliseconds without a new picture, after which plotly draws the last one itself
const CLOSER = 0.6;
const PNG_WIDTH = 2400; // pixels
const AXES = /** @type {const} */ (["x", "y"]);

/** Pixels to leave under a picture, where it is too narrow for the tools to stand beside its title.
 * @param {number} width @param {number} em */
export const roomForTools = (width, em) => (width < 40 * em ? 20 : 0);

export class Painter {
  /** @type {{x?: Range, y?: Range}[]} By panel, the ranges that the visitor has zoomed to. */
  zooms = [];
  /** @type {Picture | undefined} */
  #picture;
  /** @type {any} */
  #plotly;
  #cast = "";
  #headline = "";
  #revision = 0;
  #timer = 0;

  /**
   * @param {HTMLElement} parent
   * @param {string} name Of a saved picture.
   * @param {() => void} repaint Called after a zoom, to paint a picture whose ranges follow `zooms`.
   */
  constructor(parent, name, repaint) {
    parent.innerHTML = `<style>${style}</style>${markup}`;
    const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (parent.querySelector(selector));
    this.name = name;
    this.repaint = repaint;
    this.root = find(".painter");
    this.plot = find(".painter-plot");
    this.waiting = find(".painter-waiting");
    find(".painter-tools").onclick = (event) => {
      event.stopPropagation();
      this.#use(/** @type {HTMLElement} */ (event.target).dataset.tool);
    };
    // plotly reads a move's target after a delay, by when a shadow root has put its host there instead.
    const pin = (/** @type {Event} */ event) => Object.defineProperty(event, "target", { value: event.target });
    this.plot.addEventListener("mousemove", pin, true);
    // The style sheet gives the colours a transition, which tells of a change of theme.
    this.root.ontransitionend = ({ target }) => target === this.root && this.#draw();
    loadPlotly().then(
      (plotly) => {
        this.#plotly = plotly;
        this.#draw();
      },
      () => {
        this.waiting.textContent =
          "The chart could not be loaded. Check that SEM Lab is running, then reload the page.";
      },
    );
  }

  /** @param {Picture} picture */
  paint(picture) {
    this.#picture = picture;
    clearTimeout(this.#timer);
    if (this.#cast === cast(picture) && nudge(this.plot, picture)) this.#timer = setTimeout(() => this.#draw(), REST);
    else this.#draw();
  }

  /** @param {string} headline It heads a saved picture. @param {string} description For a screen reader. */
  describe(headline, description) {
    this.#headline = headline;
    this.plot.ariaLabel = description;
  }

  remove() {
    clearTimeout(this.#timer);
    this.#picture = undefined;
    this.#plotly?.purge(this.plot);
  }

  #theme() {
    const { color, outlineColor, fontFamily } = getComputedStyle(this.root);
    return { ink: color, paper: outlineColor, font: fontFamily };
  }

  #draw() {
    const [picture, { root, plot }] = [this.#picture, this];
    if (!picture || !this.#plotly || !root.isConnected) return;
    const zoomed = this.zooms.length > 0;
    root.classList.toggle("zoomed", zoomed);
    // plotly finds the pointer through a transform, but not through the `zoom` that magnifies a presentation.
    root.style.setProperty("--magnified", String(root.currentCSSZoom ?? 1));
    const { data, layout } = figure(picture, this.#theme());
    // A finger scrolls the page, until there is a zoomed picture for it to move.
    const dragmode = matchMedia("(pointer: coarse)").matches ? zoomed && "pan" : "zoom";
    this.#plotly.react(plot, data, { ...layout, dragmode, datarevision: ++this.#revision }, CONFIG);
    this.#cast = cast(picture);
    for (const { uid } of data) plot.querySelector(`.trace${uid}`)?.setAttribute("data-mark", uid);
    picture.panels.forEach(({ x, y }, index) => {
      const names = axisNames(index);
      plot.querySelector(`.draglayer .${names.x}${names.y}`)?.classList.toggle("through", Boolean(x.fixed && y.fixed));
    });
    if (!this.waiting.hidden) this.#begin();
  }

  #begin() {
    const plot = /** @type {any} */ (this.plot);
    this.waiting.hidden = true;
    plot.on("plotly_doubleclick", () => this.#use("reset"));
    plot.on("plotly_relayout", (/** @type {Record<string, number>} */ changes) =>
      this.#zoom((name, index) => {
        const [from, to] = [0, 1].map((end) => changes[`${name}axis${index ? index + 1 : ""}.range[${end}]`]);
        return from === undefined ? undefined : [from, to];
      }),
    );
  }

  /** @param {(name: "x" | "y", index: number, range: Range) => Range | undefined} change */
  #zoom(change) {
    this.#picture?.panels.forEach((panel, index) => {
      for (const name of AXES) {
        const range = !panel[name].fixed && change(name, index, panel[name].range);
        // Any closer, and the numbers along the axis could not be told apart.
        if (range && Math.abs(range[1] - range[0]) > 1e-8 * Math.abs(range[0])) {
          this.zooms[index] = { ...this.zooms[index], [name]: range };
        }
      }
    });
    this.#cast = "";
    this.repaint();
  }

  /** @param {string | undefined} tool */
  #use(tool) {
    if (tool === "reset") {
      this.zooms = [];
      this.#zoom(() => undefined);
    } else if (tool === "zoom") {
      this.#zoom((_name, _index, [from, to]) => {
        const trimmed = ((1 - CLOSER) * (to - from)) / 2;
        return [from + trimmed, to - trimmed];
      });
    } else if (tool && this.#picture) {
      const saved = slide(this.#picture, this.#theme(), this.#headline);
      const { width, height } = saved.layout;
      const scale = tool === "png" ? PNG_WIDTH / width : 1;
      this.#plotly.downloadImage(saved, { format: tool, filename: this.name, width, height, scale });
    }
  }
}

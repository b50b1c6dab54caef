// @ts-check
// Moves what plotly has drawn, for the frames in the middle of a drag or a glide. plotly's own update restyles
// every point, which is too slow for smooth motion. If its markup is not as expected, plotly draws the frame.

/** @import { Mark, Panel, Picture, Point } from "./picture.js" */
import { axisNames, shareOf } from "./picture.js";

const FAR = 1e5; // pixels
const NODES = { dots: ".point", strokes: ".js-line", area: ".js-fill", label: ".textpoint text" };

/** All that a picture says, apart from where things are, how faint they are and what its labels read. @param {Picture} picture */
export const cast = (picture) =>
  JSON.stringify(picture, (key, value) => {
    if (key === "ticks") return value.map((/** @type {{text: string}} */ tick) => tick.text);
    return ["items", "opacity", "text", "range"].includes(key) ? undefined : value;
  });

/** @param {Panel} panel @param {Point} point */
const pixels = ({ box, x, y }, point) =>
  [shareOf(x.range, point.x) * box.width, (1 - shareOf(y.range, point.y)) * box.height].map(
    (at) => Math.round(100 * Math.min(Math.max(at, -FAR), FAR)) / 100,
  );

/** The pixels of each node that a mark needs: one point for a dot or a label, several for a stroke. @param {Panel} panel @param {Mark} mark */
function places(panel, { kind, items }) {
  /** @type {number[][][]} */
  const found = [[]];
  for (const item of items) {
    if (item) found[found.length - 1].push(pixels(panel, item));
    if (!item || kind === "dots") found.push([]);
  }
  return found.filter((points) => points.length);
}

/** @param {Element} node @param {Mark} mark @param {number[][]} points */
function place(node, { kind, text = "" }, points) {
  if (kind === "dots") node.setAttribute("transform", `translate(${points[0]})`);
  else if (kind !== "label") node.setAttribute("d", `M${points.join("L")}${kind === "area" ? "Z" : ""}`);
  else {
    node.setAttribute("x", String(points[0][0]));
    node.setAttribute("y", String(points[0][1]));
    if (node.textContent !== text) node.textContent = text;
  }
}

/** @param {Element} plot @param {Panel} panel @param {Mark} mark */
function moveMark(plot, panel, mark) {
  const group = plot.querySelector(`.trace${mark.uid}`);
  const [nodes, wanted] = [[...(group?.querySelectorAll(NODES[mark.kind]) ?? [])], places(panel, mark)];
  if (!(group instanceof SVGElement) || !nodes.length) return !wanted.length;
  group.style.opacity = String(mark.opacity ?? 1);
  for (const node of nodes.splice(wanted.length)) node.remove();
  wanted.forEach((points, i) => {
    nodes[i] ??= /** @type {Element} */ (nodes[0].parentNode?.appendChild(nodes[0].cloneNode()));
    place(nodes[i], mark, points);
  });
  return true;
}

/** @param {Element} plot @param {Panel} panel @param {number} index @param {"x" | "y"} name */
function moveTicks(plot, panel, index, name) {
  const { ticks = [] } = panel[name];
  const nodes = plot.querySelectorAll(`.${axisNames(index)[name]}tick text`);
  if (nodes.length !== ticks.length) return false;
  ticks.forEach(({ at }, i) => {
    const [x, y] = pixels(panel, { x: at, y: at });
    // The other coordinate is plotly's own distance from the axis.
    const { e, f } = /** @type {SVGTextElement} */ (nodes[i]).transform.baseVal.consolidate()?.matrix ?? { e: 0, f: 0 };
    nodes[i].setAttribute("transform", `translate(${name === "x" ? [panel.box.left + x, f] : [e, panel.box.top + y]})`);
  });
  return true;
}

/** Turn the plot into a picture of the same cast. Returns whether that worked. @param {Element} plot @param {Picture} picture */
export const nudge = (plot, picture) =>
  picture.panels.every(
    (panel, index) =>
      moveTicks(plot, panel, index, "x") &&
      moveTicks(plot, panel, index, "y") &&
      panel.marks.every((mark) => moveMark(plot, panel, mark)),
  );

// Moves the marks that plotly has drawn, for the frames in the middle of a drag or a glide. plotly's own
// updates restyle every point, which takes several times as long. A picture at rest is always plotly's.

import { toPixels } from "./geometry.js";

/** All that a picture says, apart from where its marks are, how faint they are and what its labels read. */
const cast = ({ traces, half, box }) =>
  JSON.stringify([half, box, traces.map((t) => ({ ...t, x: t.x.length, y: 0, text: 0, opacity: 0 }))]);

const MARKS = { markers: ".point", lines: ".js-line", text: ".textpoint text" };

/** The pixels of each mark: one point for a marker or a label, several for a stroke. */
function positions(picture, { mode, x, y }) {
  const marks = [[]];
  x.forEach((value, i) => {
    if (value !== null) {
      const pixel = toPixels(picture, { x: value, y: y[i] });
      marks.at(-1).push([picture.box.width / 2 + pixel.x, picture.box.height / 2 - pixel.y]);
    }
    if (value === null || mode !== "lines") marks.push([]);
  });
  return marks.slice(0, -1);
}

function place(node, mode, pixels, text) {
  if (mode === "lines") return node.setAttribute("d", `M${pixels.join("L")}`);
  if (mode === "markers") return node.setAttribute("transform", `translate(${pixels[0]})`);
  node.setAttribute("x", pixels[0][0]);
  node.setAttribute("y", pixels[0][1]);
  node.textContent = text;
}

/** Turn the picture on screen into the next one. Returns false if that takes more than moving its marks. */
export function nudge(element, from, to) {
  if (cast(from) !== cast(to)) return false;
  return to.traces.every((trace) => {
    const group = element.querySelector(`.trace${trace.uid}`);
    const nodes = group?.querySelectorAll(MARKS[trace.mode]);
    const marks = positions(to, trace);
    if (nodes?.length !== marks.length) return false;
    group.style.opacity = trace.opacity ?? 1;
    for (const [i, node] of nodes.entries()) place(node, trace.mode, marks[i], trace.text?.[i]);
    return true;
  });
}

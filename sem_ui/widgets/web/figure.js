// @ts-check
// A picture as plotly's traces and layout.

/** @import { Mark, Panel, Picture } from "./picture.js" */
import { axisNames, INK, PAPER, SOFT } from "./picture.js";

/** @typedef {{ink: string, paper: string, font: string}} Theme The colours are as "rgb(…)". */

const POSITIONS = { start: "middle right", middle: "middle center", end: "middle left" };
const [COMMON_TYPE, NARROWER] = ["Helvetica, Arial, sans-serif", 0.88];
const CLEAR = "rgba(0,0,0,0)";

/** plotly reads a little HTML in any text. @param {string} text */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** @param {string} colour */
const channels = (colour) =>
  colour.startsWith("#")
    ? [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16))
    : (colour.match(/[\d.]+/g) ?? []).slice(0, 3).map(Number);

/** @param {string} colour @param {number} share @param {string} other */
function mixed(colour, share, other) {
  const rest = channels(other);
  return `rgb(${channels(colour).map((value, i) => Math.round(share * value + (1 - share) * rest[i]))})`;
}

/** @param {string} colour @param {Theme} theme */
const resolved = (colour, { ink, paper }) =>
  colour === SOFT ? mixed(ink, 0.76, paper) : ({ [INK]: ink, [PAPER]: paper }[colour] ?? colour);

/** @param {Mark} mark @param {Theme} theme */
function look({ kind, style, text = "" }, theme) {
  const { width = 1, size, dash, symbol, outline, anchor = "middle" } = style;
  const color = resolved(style.colour, theme);
  if (kind === "strokes") return { mode: "lines", line: { color, width, dash, simplify: false } };
  if (kind === "area") return { mode: "lines", fill: "toself", fillcolor: color, line: { width: 0, simplify: false } };
  if (kind === "dots") {
    const line = outline ? { color: resolved(outline, theme), width } : { width: 0 };
    return { mode: "markers", marker: { color, size, symbol, line } };
  }
  const textfont = {
    color: style.inked ? mixed(color, 0.68, theme.ink) : color,
    size,
    weight: style.light ? 400 : 700,
  };
  return { mode: "text", text: [plain(text)], textposition: POSITIONS[anchor], textfont };
}

/** @param {Mark} mark */
function tips({ items, tip }) {
  if (!tip) return { hoverinfo: "skip" };
  const hovertext = items.map((item, index) =>
    (item ? tip(item, index) : []).map((line, i) => (i ? plain(line) : `<b>${plain(line)}</b>`)).join("<br>"),
  );
  return { hoverinfo: "text", hoveron: "points", hovertext };
}

/** @param {Picture} picture @param {Panel} panel @param {"x" | "y"} name @param {Theme} theme */
function axis({ width, height, em }, panel, name, theme) {
  const { box, rule } = panel;
  const { range, ticks = [], title = "", fixed = false } = panel[name];
  const [start, length, whole] =
    name === "x" ? [box.left, box.width, width] : [height - box.top - box.height, box.height, height];
  const color = resolved(rule === "bold" ? INK : SOFT, theme);
  const font = rule === "bold" ? { size: 1.05 * em, weight: 600 } : { size: (rule ? 0.9 : 1) * em };
  return {
    type: "linear",
    range: [...range],
    fixedrange: fixed,
    domain: [start, start + length].map((at) => Math.min(Math.max(at / whole, 0), 1)),
    title: { text: plain(title), font: { ...font, color }, standoff: (name === "x" ? 0.35 : 0.3) * em },
    tickmode: "array",
    tickvals: ticks.map(({ at }) => at),
    ticktext: ticks.map(({ text }) => text),
    tickfont: { size: 0.9 * em, color },
    tickangle: 0,
    ticklabeloverflow: "hide past div",
    ticklabelstandoff: name === "y" ? Math.round(0.15 * em) : 0,
    showticklabels: ticks.length > 0,
    showgrid: false,
    zeroline: false,
    showline: Boolean(rule),
    linecolor: mixed(theme.ink, 0.6, theme.paper),
    linewidth: rule === "bold" ? em / 8 : 1,
  };
}

/** @param {Picture} picture @param {Theme} theme */
export function figure(picture, theme) {
  const { width, height, em, panels } = picture;
  const data = panels.flatMap(({ marks }, index) =>
    marks.map((mark) => ({
      type: "scatter",
      uid: mark.uid,
      xaxis: axisNames(index).x,
      yaxis: axisNames(index).y,
      x: mark.items.map((item) => item?.x ?? null),
      y: mark.items.map((item) => item?.y ?? null),
      opacity: mark.opacity ?? 1,
      ...look(mark, theme),
      ...tips(mark),
    })),
  );
  const axes = panels.flatMap((panel, index) => {
    const { x, y } = axisNames(index);
    return [
      [`xaxis${x.slice(1)}`, { ...axis(picture, panel, "x", theme), anchor: y }],
      [`yaxis${y.slice(1)}`, { ...axis(picture, panel, "y", theme), anchor: x }],
    ];
  });
  const font = { family: theme.font, color: theme.ink, size: 0.9 * em };
  const layout = {
    ...Object.fromEntries(axes),
    width,
    height,
    font,
    margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false },
    showlegend: false,
    paper_bgcolor: CLEAR,
    plot_bgcolor: CLEAR,
    hovermode: "closest",
    hoverlabel: { font, bgcolor: theme.paper, bordercolor: resolved(SOFT, theme), align: "left" },
  };
  return { data, layout };
}

/**
 * For a slide: on opaque paper, and under its headline, so that no caveat is left behind.
 * @param {Picture} picture @param {Theme} theme @param {string} headline
 */
export function slide(picture, theme, headline) {
  // A saved picture cannot use the page's typeface, and the ones that it can use are wider.
  const { data, layout } = figure({ ...picture, em: NARROWER * picture.em }, { ...theme, font: COMMON_TYPE });
  for (const { textfont } of data) {
    if (textfont?.size)
      Object.assign(textfont, {
        size: NARROWER * textfont.size,
        shadow: Array(4).fill(`0 0 2px ${theme.paper}`).join(),
      });
  }
  const [size, edge] = [1.25 * picture.em, Math.round(picture.em)];
  const lines =
    headline.match(new RegExp(`\\S.{0,${Math.floor(picture.width / (0.58 * size))}}(?=\\s|$)|\\S+`, "g")) ?? [];
  const top = Math.round(edge + (1.3 * lines.length + 0.5) * size);
  const heading = { text: lines.map(plain).join("<br>"), font: { size, weight: 700 }, align: "left", showarrow: false };
  const above = { xref: "paper", yref: "paper", x: 0, y: 1, xanchor: "left", yanchor: "bottom", yshift: 0.4 * size };
  return {
    data,
    layout: {
      ...layout,
      width: picture.width + 2 * edge,
      height: picture.height + top + edge,
      margin: { ...layout.margin, l: edge, r: edge, t: top, b: edge },
      paper_bgcolor: theme.paper,
      annotations: [{ ...heading, ...above }],
    },
  };
}

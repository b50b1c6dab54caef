// @ts-check
// A small scatter of price against quantity, in SVG: plotly would be forty times the rest of the phone's page.

const [WIDTH, HEIGHT, LEFT, FOOT] = [360, 270, 24, 24];

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** The mean of one coordinate, and the pixels for each unit. @param {number[][]} points @param {number} side @param {number} length */
function fit(points, side, length) {
  const values = points.map((point) => point[side]);
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const reach = Math.max(...values.map((value) => Math.abs(value - mean))) || 1;
  return { mean, scale: (0.46 * length) / reach };
}

export class Scatter {
  /** @param {number[][]} points @param {string[]} names Across, then up. */
  constructor(points, names) {
    const [width, height] = [WIDTH - LEFT, HEIGHT - FOOT];
    const x = fit(points, 0, width);
    const y = fit(points, 1, height);
    this.aspect = y.scale / x.scale;
    const r = points.length > 120 ? 2.4 : 3.6;
    const dots = points.map(([across, up]) =>
      shape("circle", { cx: (across - x.mean) * x.scale, cy: (y.mean - up) * y.scale, r }),
    );
    // Its origin is the points' mean, which every line goes through.
    this.plot = shape("svg", { x: LEFT, width, height, viewBox: `${-width / 2} ${-height / 2} ${width} ${height}` });
    this.plot.append(...dots);
    this.element = shape(
      "svg",
      {
        class: "scatter",
        viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
        role: "img",
        "aria-label": `${names[1]} against ${names[0]}`,
      },
      this.plot,
      shape("path", { d: `M${LEFT} 0V${height}H${WIDTH}` }),
      shape("text", { x: LEFT + width / 2, y: HEIGHT - 5 }, names[0]),
      shape("text", { transform: `translate(15 ${height / 2}) rotate(-90)` }, names[1]),
    );
  }

  /** Draw or move a line. @param {string} name @param {number} slope Across for each unit up, unless `inverse`. */
  line(name, slope, inverse = false) {
    const [across, up] = inverse ? [1, slope] : [slope, 1];
    const angle = Math.atan2(up * this.aspect, across);
    const [x2, y2] = [WIDTH * Math.cos(angle), -WIDTH * Math.sin(angle)];
    this.plot.querySelector(`.${name}`)?.remove();
    this.plot.append(shape("line", { class: name, x1: -x2, y1: -y2, x2, y2 }));
  }
}

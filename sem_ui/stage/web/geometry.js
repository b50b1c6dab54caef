// Lines and labels inside the window on the market. A line is {through: {x, y}, slope}, where the
// slope is the change in quantity (x) per unit of price (y).

/** The two ends of a line, `length` half-heights of the window from its point. */
export function segment(frame, { through, slope }, length = 5) {
  const { half, box } = frame;
  const step = length / Math.hypot((slope / half.x) * (box.width / box.height), 1 / half.y);
  return [-step, step].map((dy) => ({ x: through.x + slope * dy, y: through.y + dy }));
}

/** The same line, through its point that is nearest the middle of the window, however far a zoom has moved that. */
export function centred(frame, line) {
  const { at, dx, dy } = inPixels(frame, line);
  const along = at.x * dx + at.y * dy;
  return { ...line, through: toData(frame, { x: at.x - along * dx, y: at.y - along * dy }) };
}

/** Pixels right of and above the middle of the plot. */
const toPixels = ({ centre, half, box }, { x, y }) => ({
  x: ((x - centre.x) / half.x) * (box.width / 2),
  y: ((y - centre.y) / half.y) * (box.height / 2),
});

export const moved = (frame, point, dx, dy) => {
  const { x, y } = toPixels(frame, point);
  return toData(frame, { x: x + dx, y: y - dy });
};

const toData = ({ centre, half, box }, { x, y }) => ({
  x: centre.x + (x * half.x) / (box.width / 2),
  y: centre.y + (y * half.y) / (box.height / 2),
});

function inPixels(frame, line) {
  const [from, to] = segment(frame, line).map((point) => toPixels(frame, point));
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  return { at: toPixels(frame, line.through), dx: (to.x - from.x) / length, dy: (to.y - from.y) / length };
}

/** How far a label of this half-size reaches towards a line. */
const depth = (ray, size) => Math.abs(ray.dy) * size.x + Math.abs(ray.dx) * size.y;

// Where a label may go: at its preferred end or the other, outside or inside, close to its line or further off.
const OPTIONS = [1, -1].flatMap((end) => [1, -1].flatMap((side) => [0.35, 1.1].map((ems) => ({ end, side, ems }))));

/** Places beside a line that are inside the plot. The cost is lowest near the preferred end. */
function* places({ box, em }, ray, size, preferred) {
  const outward = preferred * ray.dx >= 0 ? 1 : -1;
  for (let along = Math.hypot(box.width, box.height) * 0.7; along > box.height / 6; along -= em * 0.8) {
    for (const { end, side, ems } of OPTIONS) {
      const [ahead, aside] = [end * preferred * along, end * side * outward * (depth(ray, size) + ems * em)];
      const x = ray.at.x + ahead * ray.dx + aside * ray.dy;
      const y = ray.at.y + ahead * ray.dy - aside * ray.dx;
      const cost = -0.3 * end - 0.025 * side + 0.15 * ems - along / box.height;
      if (Math.abs(x) + size.x <= box.width / 2 && Math.abs(y) + size.y <= box.height / 2) yield { x, y, size, cost };
    }
  }
}

function clutter(place, rays, taken) {
  const crosses = (ray) =>
    Math.abs((place.x - ray.at.x) * ray.dy - (place.y - ray.at.y) * ray.dx) < depth(ray, place.size);
  const covers = (label) =>
    ["x", "y"].every((axis) => Math.abs(label[axis] - place[axis]) < label.size[axis] + place.size[axis]);
  return rays.filter(crosses).length + 10 * taken.filter(covers).length;
}

const halfSize = ({ em }, text) => ({ x: (text.length * 0.29 + 0.3) * em, y: em * 0.75 });

function roomOf(frame, { point, text, style: { anchor, dx, dy } }) {
  const [{ x, y }, size] = [toPixels(frame, point), halfSize(frame, text)];
  return { x: x + dx + (anchor === "end" ? -size.x : size.x), y: y - dy, size };
}

/** A position for each line's label, beside it and clear of the other lines and labels where possible. */
export function placeLabels(frame, lines, notes) {
  const rays = lines.map((line) => inPixels(frame, frame.zoomed ? centred(frame, line) : line));
  const taken = notes.map((note) => roomOf(frame, note));
  return lines.map((line, i) => {
    const size = halfSize(frame, line.label);
    let best = null;
    for (const place of places(frame, rays[i], size, line.end)) {
      if (best && place.cost >= best.cost) continue;
      place.cost += clutter(place, rays, taken);
      if (!best || place.cost < best.cost) best = place;
    }
    if (best) taken.push(best);
    return best && toData(frame, best);
  });
}

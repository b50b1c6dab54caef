// What a shifter or a tax does to the average period, by one method's curves.

import { averageLine, crossing, level, position, pushed } from "./lines.js";

function baseline(spec, method) {
  const lines = [0, 1].map((side) => averageLine(spec, method, side));
  const before = lines.every(Boolean) ? crossing(...lines) : null;
  return before && { lines, before };
}

/** Where a lever stands. Until it is dragged it is well above its mean, so that there is something to see. */
export function stopOf(lever, settings) {
  const last = lever.values.length - 1;
  return Math.min(settings.stop ?? Math.round(lever.rest + 0.45 * (last - lever.rest)), last);
}

/** As the engine's `Effects.interval` gives it. */
function interval({ centre, spread }, sizes, including) {
  const dot = (values) => values.reduce((sum, value, i) => sum + value * sizes[i], 0);
  const [middle, margin] = [dot(centre), Math.sqrt(Math.max(dot(spread.map(dot)), 0))];
  return [Math.min(middle - margin, including), Math.max(middle + margin, including)];
}

export function shiftBy(spec, method, lever, stop) {
  const found = baseline(spec, method);
  if (!found) return null;
  const moved = method.lines.map(({ effects }, side) => {
    const terms = Object.keys(lever.changes).filter((term) => Object.hasOwn(effects, term));
    const push = terms.reduce((sum, term) => sum + effects[term] * lever.changes[term][stop], 0);
    const line = found.lines[side];
    return { ...line, push, moves: terms.length > 0, through: pushed(spec.curves[side], line.through, push) };
  });
  const after = crossing(...moved);
  const known = after && method.ranges?.[spec.levers.indexOf(lever)];
  const sizes = known?.terms.map((term) => lever.changes[term][stop]);
  const ends = (axis) => interval(known[axis], sizes, after[axis] - found.before[axis]);
  return { ...found, moved, after, ranges: known ? { x: ends("x"), y: ends("y") } : null };
}

/** The gap between the logs of what buyers pay and sellers keep, by Newton's method. NaN if there is none. */
function logWedge(share, tax) {
  let wedge = 0;
  for (let i = 0; i < 60; i++) {
    const [paid, kept] = [Math.exp(share * wedge), Math.exp((share - 1) * wedge)];
    if (Math.abs(paid - kept - tax) < 1e-13) return wedge;
    wedge -= (paid - kept - tax) / (share * paid + (1 - share) * kept);
  }
  return NaN;
}

/**
 * A tax on each unit, in the units of the price. `share` is the part of it that buyers bear. Where no price can
 * clear the market with so large a tax, it is `unsettled`, and the share is that of a very small one.
 */
export function taxBy(spec, method, tax) {
  const found = baseline(spec, method);
  if (!found) return null;
  const { y: axis } = spec.axes;
  const [[demand, supply], { x, y }] = [found.lines, found.before];
  const small = supply.slope / (supply.slope - demand.slope); // the buyers' share of a small tax
  const wedge = axis.log ? logWedge(small, tax / Math.exp(y)) : tax;
  const sensible = demand.slope <= 0 && supply.slope >= 0;
  if (!Number.isFinite(wedge)) return { share: small, small, range: method.share, sensible, unsettled: true };
  const quantity = x + wedge / (1 / demand.slope - 1 / supply.slope);
  const [paid, kept] = [small, small - 1].map((part) => ({ x: quantity, y: y + part * wedge }));
  const relative = tax / Math.exp(y);
  const ofThisTax = (part) => (axis.log && tax ? Math.expm1(part * logWedge(part, relative)) / relative : part);
  const ends = method.share?.map(ofThisTax);
  const [share, range] = [ofThisTax(small), ends?.every(Number.isFinite) ? ends : null];
  const raised = (point) => ({ x: point.x, y: position(axis, level(axis, point.y) + tax) });
  return { ...found, paid, kept, share, small, range, raised, sensible };
}

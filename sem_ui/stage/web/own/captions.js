// The headline, the sentence under it and the key, computed from what is on screen.

import { groupKey, outerMeans } from "../clouds.js";
import { amount, capital, listed, number } from "../format.js";
import { asSlope, level } from "./lines.js";
import { fits, methodOf, TRUTH } from "./world.js";

const MOST_TERMS = 8;
const SLIGHT = 0.15; // of a typical period's shift: too little to see
const OTHER = { demand: "supply", supply: "demand" };

const by = (method) => (method.key === TRUTH ? "In truth" : `By ${method.title}`);
const inWords = (curve) => (curve.label === curve.name ? curve.name : `${curve.name} (${curve.label})`);
export const percent = (share) => `${amount(Math.round(100 * share))}%`;

/** How far a variable moves between two points: in percent if it is in logs. */
export function change(spec, axis, from, to) {
  const { log } = spec.axes[axis];
  const value = log ? 100 * Math.expm1(to[axis] - from[axis]) : to[axis] - from[axis];
  return { value, size: `${amount(Math.abs(value), 3)}${log ? "%" : ""}` };
}

function movement(spec, axis, from, to) {
  const { value, size } = change(spec, axis, from, to);
  return `${spec.axes[axis].name} ${value ? `${value > 0 ? "rises" : "falls"} by ${size}` : "stays put"}`;
}

function direction(curve, push) {
  const ways = curve.inverse ? ["down", "up"] : ["left", "right"];
  return ways[Number(push > 0)];
}

function response({ axes }, curve, { coefficient }) {
  const [size, way] = [number(Math.abs(coefficient)), coefficient < 0 ? "less" : "more"];
  const [left, right] = curve.inverse ? [axes.y, axes.x] : [axes.x, axes.y];
  return axes.x.log && axes.y.log
    ? `1% more ${right.name} means ${size}% ${way} ${left.name}`
    : `one more unit of ${right.term} means ${size} ${way} ${left.term}`;
}

function unidentified(curves) {
  if (curves.length > 1) {
    return [
      "Neither curve is identified: any pair of lines fits",
      "Each curve needs a variable that moves the other one alone. Until then there is nothing to estimate.",
    ];
  }
  const [{ name }] = curves;
  return [
    `${capital(name)} is not identified: any line of the fan fits`,
    `Nothing in the model moves ${OTHER[name]} alone. It takes a variable that is in ${OTHER[name]} and not in ${name}.`,
  ];
}

/** Why the chosen method has no pair of curves, if it has not. */
function lacking({ spec, method }) {
  const missing = spec.curves.filter((_, side) => !method.lines[side]);
  const lost = missing.filter(({ status }) => status === "under");
  if (lost.length) return unidentified(lost);
  const names = listed(missing.map(inWords));
  return names
    ? [`${method.title} gives no estimate of ${names}`, "Choose another method above. Estimate says why."]
    : null;
}

function verdictOn({ spec, method, lines }) {
  if (method.key === TRUTH)
    return spec.knobs.length ? "Your model, simulated: set its coefficients" : "The true market";
  const wrong = spec.curves.filter((_, side) => (side ? lines[side].slope < 0 : lines[side].slope > 0));
  const weak = spec.curves.filter((curve) => curve.weak);
  if (wrong.length) return `${by(method)}, ${wrong[0].name} slopes the wrong way`;
  if (!method.instrumented) return `${method.title} follows the cloud, which mixes both curves`;
  if (!weak.length) return `The market as ${method.title} sees it`;
  return `${by(method)}, ${weak.length > 1 ? "both curves rest" : `${weak[0].name} rests`} on weak instruments`;
}

function wholeSample(world) {
  const { spec, settings, method } = world;
  if (settings.curves === "hidden") {
    const seen = `${amount(spec.total, 9)} observations of ${spec.axes.y.name} and ${spec.axes.x.name}`;
    return ["This is all the econometrician has", `${seen}. Where is demand? Where is supply?`];
  }
  const along = (curve, side) => `Along ${inWords(curve)}, ${response(spec, curve, method.lines[side])}.`;
  return lacking(world) ?? [verdictOn(world), spec.curves.map(along).join(" ")];
}

const typicalPush = ({ shifts, residuals }) =>
  Math.hypot(...shifts.map((shift, t) => shift + residuals[t])) / Math.sqrt(shifts.length);

function onePeriod({ spec, settings, method }) {
  const t = settings.period - 1;
  const moves = spec.curves.flatMap((curve, side) => {
    const line = method.lines[side];
    if (!line || settings.curves === "hidden") return [];
    const push = line.shifts[t] + line.residuals[t];
    if (Math.abs(push) < SLIGHT * typicalPush(line)) return `${capital(curve.name)} is near its average.`;
    const unseen = ["mostly by its fixed effects", "mostly by its residual"][line.movers[t] + 2];
    const shifter = curve.shifters[line.movers[t]];
    const cause = unseen ?? `as ${shifter.name} is ${(shifter.dummy ? ["0", "1"] : ["low", "high"])[line.high[t]]}`;
    return `${capital(curve.name)} shifts ${direction(curve, push)}, ${cause}.`;
  });
  const seen = ["y", "x"].map((k) => `${spec.axes[k].name} ${amount(level(spec.axes[k], spec.points[t][k]))}`);
  return [
    `${capital(spec.names[t])}: ${moves.length > 1 ? "the curves cross at the observed point" : "one observed point"}`,
    [...moves, `The data: ${seen.join(", ")}.`].join(" "),
  ];
}

function shift({ spec, method, lever, stop, outcome }) {
  const [from, to] = [lever.rest, stop].map((i) => amount(lever.values[i]));
  const moved = spec.curves.flatMap((curve, side) => {
    const { push } = outcome.moved[side];
    return push ? `${curve.name} ${direction(curve, push)}` : [];
  });
  if (!moved.length)
    return [`With ${lever.name} at ${to}, the market is at its average`, "Drag the slider to shift a curve."];
  const effects = ["y", "x"].map((axis) => movement(spec, axis, outcome.before, outcome.after));
  return [
    `${stop > lever.rest ? "Higher" : "Lower"} ${lever.described.length > 32 ? lever.name : lever.described} shifts ${listed(moved)}`,
    `From its mean of ${from} to ${to}. ${by(method)}, ${listed(effects)}.`,
  ];
}

const borne = ({ share, unsettled }) => `${percent(share)} of ${unsettled ? "a small" : "the"} tax`;

function tax({ spec, settings, method, outcome, outcomeBy }) {
  const rival = methodOf(spec, method.key === "ols" ? "2sls" : "ols");
  const second = rival && outcomeBy(rival);
  const caveat = second?.sensible ? "" : ", from a curve that slopes the wrong way";
  const aside = second ? ` ${by(rival)}, buyers would bear ${borne(second)}${caveat}.` : "";
  const headline = `${by(method)}, buyers bear ${borne(outcome)}`;
  const unsettled = outcome.unsettled ? " With a tax this large, no price clears the market." : "";
  if (!outcome.sensible)
    return [headline, `That is nonsense, from a curve that slopes the wrong way.${unsettled}${aside}`];
  if (unsettled) return [headline, unsettled.trim() + aside];
  const effect = movement(spec, "x", outcome.before, outcome.paid);
  const size = `${amount(settings.tax)} ${spec.axes.y.unit || "a unit"}`;
  return [headline, `The side that responds less to price bears more. At ${size}, ${effect}.${aside}`];
}

function takenOut({ effects }, { shifters }) {
  const names = [...effects, ...shifters.map(({ name }) => name)];
  return names.length ? `The points are net of ${listed(names)}. ` : "";
}

function range([low, high]) {
  if (low === null) return high === null ? "any slope" : `below ${number(high)}`;
  return high === null ? `above ${number(low)}` : `${number(low)} to ${number(high)}`;
}

function untraceable(curve) {
  if (curve.status === "under") return unidentified([curve]);
  return [
    `No instrument of its own traces ${curve.name}`,
    "It rests on the model's restrictions, or its instruments fail in these data. Estimate has the details.",
  ];
}

function rivals({ spec, traced: { curve, rival } }) {
  if (!curve.allowed) return untraceable(curve);
  const allowed = curve.allowed.map(range).join(" or ") || "no slope at all, so the instruments disagree";
  return [
    fits(curve, rival.slope)
      ? `These data cannot rule out this rival ${curve.name}`
      : `This rival ${curve.name} is ruled out: it misses the means`,
    `${takenOut(spec, curve)}The coloured rivals pass the Anderson–Rubin test at 5%: ${allowed}.`,
  ];
}

function joined({ curve, groups, iv }) {
  const [low, high] = outerMeans(groups);
  const slope = number(asSlope(curve, (high.x - low.x) / (high.y - low.y)));
  const full = iv ? ` 2SLS uses every value of the instruments, and finds ${number(iv.coefficient)}.` : "";
  return [
    curve.weak
      ? "Join the means: the instruments are too weak to trust it"
      : `Join the means: that is the ${curve.name} curve`,
    `From the first mean to the last, the slope is ${slope}.${full}`,
  ];
}

function howIvWorks({ spec, settings, traced }) {
  const { curve, groups, ols } = traced;
  if (!groups) return untraceable(curve);
  const [names, several] = [listed(curve.instruments), curve.instruments.length > 1];
  const merged = several
    ? ` They are merged into the ${spec.axes[curve.inverse ? "x" : "y"].name} that they predict.`
    : "";
  const blend = ols ? `Both curves still move, so the OLS slope, ${number(ols.coefficient)}, is a blend.` : "";
  return [
    [`To find ${curve.name}, start with the cloud`, takenOut(spec, curve) + blend],
    [
      `Colour the points by ${names}`,
      `The model leaves ${several ? "them" : "it"} out of ${curve.name}, so only ${OTHER[curve.name]} can have moved.${merged}`,
    ],
    ["Collapse each colour to its mean", `The shocks average out. What is left is the movement due to ${names}.`],
    joined(traced),
  ][settings.step - 1];
}

export function caption(world) {
  const { view, period } = world.settings;
  if (world.outcome === null) {
    const parallel = [
      `${by(world.method)}, the curves do not cross here`,
      "Choose another method, or a smaller change.",
    ];
    return lacking(world) ?? parallel;
  }
  return { market: period ? onePeriod : wholeSample, shift, tax, rival: rivals, iv: howIvWorks }[view](world);
}

export function key({ spec, settings, method, traced, outcome }) {
  const groups = groupKey(settings, traced?.groups);
  if (groups) return groups;
  if (settings.period && settings.curves === "shown")
    return [["neutral", "Pale: average. Dashed: with the shifters. Solid: with the residual too"]];
  if (outcome?.before)
    return [settings.view === "tax" ? ["supply", "Dashed: supply plus the tax"] : ["neutral", "Dashed: before"]];
  if (spec.total > settings.n) return [["neutral", `${amount(settings.n)} of ${amount(spec.total, 9)} rows drawn`]];
  return !traced && method.key !== TRUTH && methodOf(spec, TRUTH) ? [["neutral", "Pale bands: the true curves"]] : [];
}

/** A curve's equation with one method's coefficients. */
export function equation(curve, line) {
  const terms = [
    { name: curve.right, value: line?.coefficient },
    ...curve.shifters.map(({ name, term }) => ({ name, value: line?.effects[term] })),
  ];
  const shown = terms
    .slice(0, MOST_TERMS)
    .map(({ name, value }) => `${value < 0 ? "−" : "+"}\u00a0${line ? number(Math.abs(value)) : "?"}\u00a0${name}`);
  const right = [
    ...(Number.isFinite(line?.constant) ? [number(line.constant)] : []),
    ...shown,
    terms.length > MOST_TERMS ? "+ …" : "",
  ];
  return `${curve.left} = ${right.join(" ").replace(/^\+\s/, "")}`;
}

/** What a point tells on hover: its row as observed, even where the picture has taken shifters out. */
export function tip({ spec, traced }, point, name) {
  const { t } = point;
  const place = ["y", "x"].map(
    (k) => `${spec.axes[k].name} ${amount(level(spec.axes[k], (spec.points[t] ?? point)[k]))}`,
  );
  if (t === undefined) return [name, ...place];
  const net = traced && takenOut(spec, traced.curve) ? ", as observed" : "";
  return [
    capital(spec.names[t]) + net,
    ...place,
    ...spec.columns.map(({ name, values }) => `${name} ${amount(values[t])}`),
  ];
}

export function describe(world, headline) {
  const { axes, points } = world.spec;
  return `Chart of ${axes.y.name} against ${axes.x.name} with ${points.length} points. ${headline}. ${caption(world)[1]}`;
}

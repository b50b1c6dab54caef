// The headline, the sentence under it and the key, computed from what is on screen.

import { groupKey, outerMeans } from "../clouds.js";
import { amount, capital, listed, number } from "../format.js";
import { burdenHeadline, guess, reason } from "./burden.js";
import { caveats, doubted, doubtfulHeadline, hasFan } from "./doubts.js";
import { asSlope, level } from "./lines.js";
import { fits, methodOf, TRUTH } from "./world.js";

const MOST_TERMS = 8;
const SLIGHT = 0.15; // of a typical period's shift: too little to see
const OTHER = { demand: "supply", supply: "demand" };

const inWords = (curve) => (curve.label === curve.name ? curve.name : `${curve.name} (${curve.label})`);

/** A step along an axis: in percent if the variable is in logs. */
function change({ percent }, step) {
  const value = percent ? 100 * Math.expm1(step) : step;
  const size = `${amount(Math.abs(value), 3)}${percent ? "%" : ""}`;
  return { value, size, signed: `${value < 0 ? "−" : "+"}${size}` };
}

export const changeBetween = (spec, axis, from, to) => change(spec.axes[axis], to[axis] - from[axis]);

function movement(spec, axis, from, to, range) {
  const { value, size } = changeBetween(spec, axis, from, to);
  if (!value) return `${spec.axes[axis].name} stays put`;
  const ends = range ? ` (${range.map((end) => change(spec.axes[axis], end).signed).join(" to ")})` : "";
  return `${spec.axes[axis].name} ${value > 0 ? "rises" : "falls"} by ${size}${ends}`;
}

/** A tax on each unit is a share of the price where the curves are in growth rates. */
export const taxSize = ({ axes: { y } }, tax) => (y.percent && y.changes ? change(y, tax).size : amount(tax));

function direction(curve, push) {
  const ways = curve.inverse ? ["down", "up"] : ["left", "right"];
  return ways[Number(push > 0)];
}

function response({ axes }, curve, { coefficient }) {
  const [size, way] = [number(Math.abs(coefficient)), coefficient < 0 ? "less" : "more"];
  const [left, right] = curve.inverse ? [axes.y, axes.x] : [axes.x, axes.y];
  return axes.x.percent && axes.y.percent
    ? `1% more ${right.name} means ${size}% ${way} ${left.name}`
    : `one more unit of ${right.term} means ${size} ${way} ${left.term}`;
}

const withCaveats = ([headline, sentence], judged) => [headline, `${sentence} ${caveats(judged)}`.trim()];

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
  if (lost.length) return withCaveats(unidentified(lost), method.lines);
  const names = listed(missing.map(inWords));
  return names
    ? [`${method.title} gives no estimate of ${names}`, "Choose another method above. Estimate says why."]
    : null;
}

function verdictOn({ spec, method, lines }) {
  if (method.key === TRUTH)
    return spec.knobs.length ? "Your model, simulated: set its coefficients" : "The true market";
  if (doubted(method)) return doubtfulHeadline(spec.curves, method);
  const wrong = spec.curves.find((_, side) => (side ? lines[side].slope < 0 : lines[side].slope > 0));
  return wrong ? `${method.by}, ${wrong.name} slopes the wrong way` : `The market as ${method.title} sees it`;
}

function wholeSample(world) {
  const { spec, settings, method } = world;
  if (settings.curves === "hidden") {
    const seen = `${amount(spec.total, 9)} observations of ${spec.axes.y.name} and ${spec.axes.x.name}`;
    return ["This is all the econometrician has", `${seen}. Where is demand? Where is supply?`];
  }
  const lacks = lacking(world);
  if (lacks) return lacks;
  const along = (curve, side) =>
    doubted(method.lines[side]) ? [] : `Along ${inWords(curve)}, ${response(spec, curve, method.lines[side])}.`;
  const worstFirst = doubted(method)
    ? [method, ...method.lines.filter(({ trust }) => trust.kind !== method.trust.kind)]
    : [];
  const fan = spec.curves.some((curve, side) => hasFan(curve, method.lines[side])) ? ["Any line of the fan fits."] : [];
  return [verdictOn(world), [caveats(worstFirst), ...fan, ...spec.curves.flatMap(along)].join(" ").trim()];
}

const typicalPush = ({ shifts, residuals }) =>
  Math.hypot(...shifts.map((shift, t) => shift + residuals[t])) / Math.sqrt(shifts.length);

const placeOf = ({ axes }, point) =>
  ["y", "x"].map((k) => `${axes[k][axes[k].changes ? "title" : "name"]} ${amount(level(axes[k], point[k]))}`);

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
  const seen = placeOf(spec, spec.points[t]);
  const unsure = moves.length && method.lines.some(doubted);
  return [
    `${capital(spec.names[t])}: ${moves.length > 1 ? "the curves cross at the observed point" : "one observed point"}`,
    [...moves, `The data: ${seen.join(", ")}.`, ...(unsure ? ["A curve marked ? is not reliable."] : [])].join(" "),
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
  const effects = ["y", "x"].map((axis) => movement(spec, axis, outcome.before, outcome.after, outcome.ranges?.[axis]));
  const way = stop > lever.rest ? "Higher" : "Lower";
  const cause = lever.described.length > 32 ? lever.name : lever.described;
  if (!doubted(method) || outcome.ranges) {
    const why = doubted(method) ? "With weak instruments, the 95% ranges are the reduced form's." : method.trust.caveat;
    return [
      `${way} ${cause} shifts ${listed(moved)}`,
      `From its mean of ${from} to ${to}. ${method.by}, ${listed(effects)}. ${why}`.trim(),
    ];
  }
  const who = method.trust.verdict === "weak" ? "The data" : method.title;
  return [
    `${who} cannot tell how far ${way.toLowerCase()} ${lever.name} moves the market`,
    `${method.trust.caveat} ${method.title} shifts ${listed(moved)}: ${listed(effects)}.`,
  ];
}

function tax({ spec, settings, method, outcome, outcomeBy }) {
  const rival = methodOf(spec, method.key === "ols" ? "2sls" : "ols");
  const second = rival && outcomeBy(rival);
  const { percent, changes, unit } = spec.axes.y;
  const size = `${taxSize(spec, settings.tax)} ${percent && changes ? "of the price" : unit || "a unit"}`;
  const told = () => {
    if (doubted(method))
      return [
        method.trust.caveat,
        outcome.range && "The range is for curves that slope the usual way.",
        guess(method.title, outcome),
      ];
    if (!outcome.sensible) return ["That is nonsense, from a curve that slopes the wrong way."];
    if (outcome.unsettled) return [];
    return [reason(outcome), `At ${size}, ${movement(spec, "x", outcome.before, outcome.paid)}.`, method.trust.caveat];
  };
  const unsettled = outcome.unsettled && "With a tax this large, no price clears the market.";
  // Beside OLS, a second figure would pass for the right one, so it must be sound.
  const title = rival && (doubted(rival) ? "The biased OLS" : rival.title);
  const aside = second && (rival.key === "ols" || !doubted(rival)) && guess(title, second);
  return [burdenHeadline(method, outcome), [...told(), unsettled, aside].filter(Boolean).join(" ")];
}

function takenOut({ effects }, { shifters }) {
  const names = [...effects, ...shifters.map(({ name }) => name)];
  return names.length ? `The points are net of ${listed(names)}. ` : "";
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
  const allowed = curve.allowed.length
    ? `The coloured rivals pass ${curve.allowedBy} at 5%: ${curve.allowedInWords}.`
    : "No slope passes the Anderson–Rubin test at 5%.";
  const before = curve.trust.verdict === "invalid" ? `${curve.trust.caveat} ` : takenOut(spec, curve);
  return [
    fits(curve, rival.slope)
      ? `These data cannot rule out this rival ${curve.name}`
      : `This rival ${curve.name} is ruled out: it misses the means`,
    before + allowed,
  ];
}

function joined({ curve, groups, iv }) {
  const [low, high] = outerMeans(groups);
  const slope = number(asSlope(curve, (high.x - low.x) / (high.y - low.y)));
  const full = iv ? ` 2SLS uses every value of the instruments, and finds ${number(iv.coefficient)}.` : "";
  const doubt = curve.weak ? "the instruments are too weak to trust it" : "this line is not to be trusted";
  return [
    `Join the means: ${doubted(curve) ? doubt : `that is the ${curve.name} curve`}`,
    `From the first mean to the last, the slope is ${slope}.${doubted(curve) ? ` ${curve.trust.caveat}` : full}`,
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
      `${world.method.by}, the curves do not cross here`,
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
  const fanned =
    !traced && settings.curves === "shown" && spec.curves.find((curve, side) => hasFan(curve, method.lines[side]));
  if (fanned) return [[fanned.name, "Fan: slopes that the data allow"]];
  if (outcome?.before)
    return [settings.view === "tax" ? ["supply", "Dashed: supply plus the tax"] : ["neutral", "Dashed: before"]];
  if (spec.total > settings.n) return [["neutral", `${amount(settings.n)} of ${amount(spec.total, 9)} rows drawn`]];
  return !traced && method.key !== TRUTH && methodOf(spec, TRUTH) ? [["neutral", "Pale bands: the true curves"]] : [];
}

/** A curve's equation with one method's coefficients. Several dummies are counted, not listed. */
export function equation(curve, line) {
  const dummies = curve.shifters.filter(({ dummy }) => dummy);
  const folded = dummies.length > 1 ? dummies : [];
  const terms = [
    { name: curve.right, value: line?.coefficient },
    ...curve.shifters
      .filter((shifter) => !folded.includes(shifter))
      .map(({ name, term }) => ({ name, value: line?.effects[term] })),
  ];
  const shown = terms
    .slice(0, MOST_TERMS)
    .map(({ name, value }) => `${value < 0 ? "−" : "+"}\u00a0${line ? number(Math.abs(value)) : "?"}\u00a0${name}`);
  const right = [
    ...(Number.isFinite(line?.constant) ? [number(line.constant)] : []),
    ...shown,
    terms.length > MOST_TERMS ? "+ …" : "",
    folded.length ? `+\u00a0${folded.length}\u00a0dummies` : "",
  ];
  return `${curve.left} = ${right.join(" ").replace(/^\+\s/, "")}${doubted(line) ? "\u00a0(?)" : ""}`;
}

/** What a point tells on hover: its row as observed, even where the picture has taken shifters out. */
export function tip({ spec, traced }, point, name) {
  const { t } = point;
  const place = placeOf(spec, spec.points[t] ?? point);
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

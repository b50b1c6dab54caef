// The headline and the sentence under it, computed from what is on screen.

import { dot } from "./estimators.js";
import { capital, listed, number } from "../format.js";
import { other } from "./market.js";

const moves = (names) => `${listed(names)} ${names.length > 1 ? "move" : "moves"}`;

const PARALLEL = [
  "Parallel curves never cross: there is no equilibrium",
  "Buyers and sellers respond to price alike, so no price can close a gap between them. Change either slope.",
];

function onePeriod({ spec, settings, market }) {
  const { x, y } = market.points.at(-1);
  const row = market.rows.at(-1);
  const news = market.shifters.map((name) => `${name} ${row[spec.shifters.indexOf(name)] > 0 ? "high" : "low"}`);
  const cause = news.length ? `${news.join(", ")}, and new shocks` : "new shocks move both curves";
  return [
    settings.curves === "shown" ? "Each period, the curves cross and leave one point" : "Each period, one point",
    `Period ${settings.period}: ${cause}. The market clears at price ${number(y)} and quantity ${number(x)}.`,
  ];
}

function unidentified({ market }) {
  const { demand, supply, limit, shifters } = market;
  const share = (limit - demand.slope) / (supply.slope - demand.slope);
  const near = [demand, supply].find((_, i) => Math.abs(share - i) < 0.1);
  if (near) {
    const mover = market[other(near.name)];
    const still = 4 * dot(near.shift, near.shift) < dot(mover.shift, mover.shift);
    const why = still
      ? `${capital(mover.name)} does most of the moving, so the points slide along ${near.name}.`
      : "It is a coincidence of these settings.";
    return [`OLS lands near ${near.name}, but the data cannot tell you so`, `${why} Only the true curves reveal it.`];
  }
  const cause = shifters.length ? "Income is in both equations." : "Shocks move both curves.";
  return [
    "These points trace neither demand nor supply",
    `${cause} OLS finds a slope of ${number(market.ols)}; endless data would give ${number(limit)}.`,
  ];
}

/** What is wrong with a curve's instruments, if anything. */
function trouble(curve) {
  const { name, iv, instruments } = curve;
  if (curve.status === "invalid") {
    const missed = Math.abs(iv.slope - curve.slope) > 1.96 * iv.se;
    return [
      missed && !curve.weak ? "The instrument leaks, and IV is confidently wrong" : "The instrument leaks",
      `${capital(instruments[0])} also moves ${name}, against the model. IV says ${number(iv.slope)} ± ` +
        `${number(1.96 * iv.se, 2)}; the truth is ${number(curve.slope)}. More data will not help.`,
    ];
  }
  if (curve.status === "under") {
    return [
      `With its instrument switched off, ${name} is not identified`,
      `Nothing observed moves ${other(name)} alone, so IV divides noise by noise (first-stage F = ${number(iv.f)}).`,
    ];
  }
  if (!curve.weak) return null;
  return [
    `The instrument is weak, and IV for ${name} flails`,
    `${capital(moves(instruments))} the price too little to stand out: first-stage F = ${number(iv.f)}; ` +
      `the bar for ${instruments.length} instrument${instruments.length > 1 ? "s" : ""} is ${curve.bar}. ` +
      "Press Redraw to see it jump.",
  ];
}

function wholeSample(world) {
  const { settings, market } = world;
  const estimated = market.curves.filter((curve) => curve.iv);
  if (settings.curves === "hidden") {
    const seen = ["price", "quantity", ...market.shifters];
    // A lesson has a question of its own, and may have given the slopes.
    const question = world.locked ? "" : " Where is demand? Where is supply?";
    return ["This is all the econometrician has", `${settings.n} periods of ${listed(seen, 5)}.${question}`];
  }
  if (!estimated.length) return unidentified(world);
  const problem = estimated.map(trouble).find(Boolean);
  if (problem) return problem;
  const [{ name, iv, instruments, slope, status }] = estimated;
  if (estimated.length === 1) {
    return [
      `${capital(moves(instruments))} ${other(name)}, so the points trace ${name}`,
      `IV uses only that movement and finds ${number(iv.slope)}; the truth is ${number(slope)}. ` +
        `OLS mixes in the ${name} shocks and finds ${number(market.ols)}.`,
    ];
  }
  return [
    status === "over"
      ? "Demand has an instrument to spare"
      : "Each curve has a shifter of its own: both are identified",
    `${capital(moves(instruments))} supply and ${instruments.length > 1 ? "trace" : "traces"} demand ` +
      `(IV ${number(iv.slope)}). Income moves demand and traces supply (IV ${number(market.supply.iv.slope)}).`,
  ];
}

function rivals({ settings, market, grouped }) {
  if (settings.turn === 0)
    return ["The rival pair now has the true slopes", "Turn it, and see whether the data object."];
  if (!grouped) {
    return [
      "A rival market leaves exactly the same points",
      "With other shocks, the dashed pair crosses at every point too. Turn it as you like: no data can tell them apart.",
    ];
  }
  const { curve, instruments } = grouped;
  const twin = market[other(curve.name)];
  const verdict = twin.rival.rejected ? "is ruled out" : "still fits";
  const aside = `Rival ${twin.name} ${verdict}.`;
  if (curve.rival.rejected) {
    return [
      `Rival ${curve.name} is ruled out: it misses the group means`,
      `To reach them it must shift with ${listed(instruments)} (the solid bars), which the model forbids. ${aside}`,
    ];
  }
  return [
    `This sample cannot rule out rival ${curve.name}`,
    `It misses the means by no more than chance would. Turn it further, or strengthen ${listed(instruments)}. ${aside}`,
  ];
}

function joined({ curve, slope }) {
  const headline = "Join the means";
  if (!curve) {
    return [
      `${headline}: nothing says that this line is a curve`,
      `Both curves were free to move between the groups, so its slope, ${number(slope)}, can be any blend of the two.`,
    ];
  }
  const problem = trouble(curve);
  if (problem) return [`${headline}: ${problem[0][0].toLowerCase()}${problem[0].slice(1)}`, problem[1]];
  return [
    `${headline}: that is the ${curve.name} curve`,
    `From the first mean to the last, the slope is ${number(slope)}. IV does the same with every value of ` +
      `${listed(curve.instruments)}, and finds ${number(curve.iv.slope)}.`,
  ];
}

function howIvWorks({ settings, market, grouped }) {
  if (!grouped) {
    return [
      "IV needs a shifter, and this market has none",
      "There is nothing to colour the points by. It takes a variable that moves one curve only.",
    ];
  }
  const { curve, instruments } = grouped;
  const moved = curve && curve.status !== "invalid" ? `${other(curve.name)}, and not ${curve.name}` : "both curves";
  const effect = curve?.status === "under" ? "nothing here, so the colours mix" : moved;
  const role = curve ? `${capital(moves(instruments))} ${effect}.` : "Income is in both equations.";
  return [
    ["Start with the cloud", `Both curves move, so the OLS slope, ${number(market.ols)}, is a blend of the two.`],
    [`Colour the points by ${listed(instruments)}`, role],
    [
      "Collapse each colour to its mean",
      `The shocks average out. What is left is the movement due to ${listed(instruments)}.`,
    ],
    joined(grouped),
  ][settings.step - 1];
}

export function caption(world) {
  if (world.market.parallel) return PARALLEL;
  const views = { market: world.settings.period ? onePeriod : wholeSample, rival: rivals, iv: howIvWorks };
  return views[world.settings.view](world);
}

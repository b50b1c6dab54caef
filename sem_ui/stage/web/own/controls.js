// Builds the estimators' buttons, the sliders and the tables, and keeps them in step with the settings.

import { copy, put, putVerdict, slide, write } from "../controls.js";
import { amount, capital, number, shortened } from "../format.js";
import { fromTo, percent } from "./burden.js";
import { changeBetween, equation, taxSize } from "./captions.js";
import { doubted, query } from "./doubts.js";
import { nameOf } from "./scenes.js";

const paragraphs = (texts) => texts.map((textContent) => Object.assign(document.createElement("p"), { textContent }));

function buildKnobs(root, spec) {
  const sliders = spec.knobs.map(({ label, curve, low, high }, i) => {
    const slider = copy(root, "slider");
    slider.dataset.tone = spec.curves[curve].name;
    slider.querySelector("span").textContent = shortened(label, 24);
    const input = { name: "knob", ariaLabel: label, min: low, max: high, step: high > 10 ? 0.5 : 0.05 };
    Object.assign(slider.querySelector("input"), input).dataset.knob = i;
    return slider;
  });
  root.querySelector(".knobs").append(...sliders);
}

export function build(root, spec) {
  const find = (selector) => root.querySelector(selector);
  for (const { key, title } of spec.methods) {
    const [card, row] = [Object.assign(copy(root, "method"), { value: key }), copy(root, "outcome")];
    for (const name of [card.querySelector("b"), row.querySelector("th")]) name.textContent = title;
    find(".strip").append(card);
    find(".outcomes tbody").append(row);
  }
  for (const curve of spec.curves) {
    write(find(`[data-read="${curve.name}-name"]`), nameOf(curve));
    write(find(`[name="trace"][value="${curve.name}"]`), nameOf(curve));
  }
  find('[name="lever"]').append(...spec.levers.map(({ name }, i) => new Option(shortened(name, 28), i)));
  find('[value="shift"]').hidden = !spec.levers.length;
  write(find(".source"), spec.title);
  find(".strip").ariaLabel = "Estimator";
  Object.assign(find('[name="turn"]'), { min: -90, max: 90 });
  write(find('[value="estimate"]'), "Go to Estimate");
  write(find('[value="other"]'), "Simulated market");
  buildKnobs(root, spec);
}

const slopeText = ({ curves }, line) => (curves === "shown" ? number(line?.coefficient) + query(line) : "?");

function syncMethods(root, { spec, settings }) {
  root.querySelectorAll(".strip button").forEach((card, i) => {
    card.querySelectorAll(".chips span").forEach((chip, side) => {
      const slope = slopeText(settings, spec.methods[i].lines[side]);
      write(chip, `${shortened(nameOf(spec.curves[side]), 8)} ${slope}`);
    });
  });
}

function syncReadout(root, { spec, settings, method }) {
  write(root.querySelector('[data-read="method"]'), shortened(method.title, 13));
  write(
    root.querySelector('[data-read="f-name"]'),
    capital(spec.curves.find(({ fName }) => fName)?.fName ?? "first-stage F"),
  );
  spec.curves.forEach((curve, side) => {
    const line = method.lines[side];
    putVerdict(root, curve.name, curve.trust?.verdict === "invalid" ? { status: "unsound" } : curve);
    write(root.querySelectorAll(".equations p")[side], equation(curve, settings.curves === "shown" ? line : null));
    put(root, `${curve.name}-slope`, line?.coefficient, slopeText(settings, line));
    put(root, `${curve.name}-se`, line?.se, line?.se ? number(line.se) : "–");
    put(root, `${curve.name}-f`, curve.f, number(curve.f ?? undefined));
  });
}

/** The two figures of one method's outcome, each as its value and its text. */
function figures({ spec, settings }, method, outcome) {
  if (!outcome) return [0, 1].map(() => ["", "–"]);
  if (settings.view === "tax") {
    const { share, range, unsettled } = outcome;
    const without = doubted(method) ? "cannot tell" : "–";
    return [
      [share, percent(share) + query(method) + (unsettled ? "*" : "")],
      range ? [range[1] - range[0], fromTo(range)] : [NaN, without],
    ];
  }
  const moves = ["y", "x"].map((axis) => changeBetween(spec, axis, outcome.before, outcome.after));
  return moves.map(({ value, signed }) => [value, signed + query(method)]);
}

function syncOutcomes(root, world) {
  const { spec, settings } = world;
  const taxed = settings.view === "tax";
  root.querySelector(".outcomes caption").hidden = !spec.methods.some((method) => world.outcomeBy(method)?.unsettled);
  const heads = taxed
    ? ["Buyers bear", spec.curves.some(({ weak }) => weak) ? "Range" : "95% interval"]
    : [spec.axes.y.name, spec.axes.x.name];
  root.querySelectorAll(".outcomes thead th").forEach((head, i) => {
    write(head, heads[i]);
  });
  root.querySelectorAll(".outcomes tbody tr").forEach((row, i) => {
    const method = spec.methods[i];
    const outcome = world.outcomeBy(method);
    Object.assign(row.dataset, { method: method.key, chosen: method.key === settings.method });
    row.classList.toggle("split", Boolean(taxed && outcome?.sensible && !doubted(method)));
    row.style.setProperty("--share", `${100 * (outcome?.share ?? 0)}%`);
    figures(world, method, outcome).forEach(([value, text], j) => {
      row.cells[j + 1].dataset.value = value;
      write(row.cells[j + 1], text);
    });
  });
}

function syncSliders(root, { spec, settings, lever, stop }, knobs) {
  const input = (name) => root.querySelector(`[name="${name}"]`);
  slide(
    Object.assign(input("tax"), { max: spec.tax.most, step: spec.tax.step }),
    settings.tax,
    taxSize(spec, settings.tax),
  );
  input("lever").value = settings.lever;
  if (lever)
    slide(Object.assign(input("stop"), { max: lever.values.length - 1 }), stop, amount(lever.values[stop]), lever.rest);
  root.querySelectorAll("[data-knob]").forEach((knob, i) => {
    const value = settings.turned?.[i] ?? knobs[i].value;
    slide(knob, value, settings.curves === "shown" ? amount(value) : "?");
  });
}

export function sync({ root, spec, data, world }) {
  syncMethods(root, world);
  syncReadout(root, world);
  syncSliders(root, world, spec.knobs);
  if (world.outcomeBy) syncOutcomes(root, world);
  root.querySelector(".follow").hidden = !world.traced;
  root.querySelector(".knobs").hidden = !spec.knobs.length || Boolean(data.alone || data.compact || world.outcomeBy);
  root.classList.toggle("stale", Boolean(world.settings.turned));
  const print = root.querySelector(".print");
  if (print.spec !== spec) {
    const weakFirst = [...spec.curves].sort((a, b) => Boolean(b.weak) - Boolean(a.weak));
    const strengths = weakFirst.map((curve) => curve.strength && `${nameOf(curve)}: ${curve.strength}.`);
    const marked = spec.methods.some(doubted) && "A number marked ? is not reliable.";
    const remark = spec.curves.find(({ trust }) => trust?.kind === "errors")?.trust.caveat;
    const notes = [marked, remark, ...strengths, ...spec.notes, !data.compact && spec.uploaded];
    print.replaceChildren(...paragraphs(notes.filter(Boolean)));
    write(root.querySelector(".agreement"), spec.agreement);
    print.spec = spec;
  }
}

// The words and numbers around the chart.

import { caption } from "./captions.js";
import { number } from "./format.js";
import { LEVELS } from "./scenes.js";

export const VERDICTS = {
  under: { sign: "✕", text: "Not identified" },
  exact: { sign: "✓", text: "Exactly identified" },
  over: { sign: "✓✓", text: "Overidentified" },
  invalid: { sign: "!", text: "Leaky instrument" },
  weak: { sign: "!", text: "Weak instrument" },
};

/** Writing only what changed spares the browser a layout, and a screen reader a repeat. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function table(root, { settings, market }) {
  const cell = (name) => root.querySelector(`[data-read="${name}"]`);
  const put = (name, value, text = number(value)) => {
    cell(name).dataset.value = value ?? "";
    write(cell(name), text);
  };
  put("ols", market.ols);
  put("ols-limit", market.limit);
  for (const { name, slope, iv, status, weak } of market.curves) {
    const verdict = weak && ["exact", "over"].includes(status) ? "weak" : status;
    cell(`${name}-verdict`).dataset.status = verdict;
    write(cell(`${name}-verdict`), VERDICTS[verdict].text);
    put(`${name}-truth`, slope, settings.curves === "shown" ? number(slope) : "?");
    put(`${name}-iv`, iv?.slope);
    put(`${name}-se`, iv?.se, iv ? `(${number(iv.se, 2)})` : "");
    put(`${name}-f`, iv?.f);
  }
}

function keyEntries({ settings, market, grouped }) {
  if (grouped && (settings.view === "rival" || settings.step > 1)) {
    return grouped.groups.map(({ name }, i) => [LEVELS[i].tone, `${LEVELS[i].sign} ${name}`]);
  }
  const fan = settings.view === "market" && market.curves.find((curve) => curve.otherSamples?.length);
  return fan ? [["iv", `Faint lines: IV in ${fan.otherSamples.length} other samples`]] : [];
}

function textAlternative({ settings, market }, headline) {
  const parts = [`Chart of price against quantity with ${market.points.length} equilibrium points`, headline];
  for (const { name, slope, iv } of market.curves) {
    if (settings.curves === "shown") parts.push(`True ${name} slope ${number(slope)}`);
    if (iv) parts.push(`IV ${name} slope ${number(iv.slope)}`);
  }
  if (market.ols !== undefined) parts.push(`OLS slope ${number(market.ols)}`);
  return `${parts.join(". ")}.`;
}

export function readOut(root, world) {
  const [headline, sentence] = caption(world);
  write(root.querySelector(".headline"), headline);
  write(root.querySelector(".sentence"), sentence);
  root.querySelector(".chart").ariaLabel = textAlternative(world, headline);
  const entries = keyEntries(world);
  root.querySelectorAll(".key span").forEach((span, i) => {
    span.dataset.tone = entries[i]?.[0] ?? "";
    write(span, entries[i]?.[1] ?? "");
  });
  table(root, world);
}

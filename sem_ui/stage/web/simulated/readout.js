// The words and numbers around the chart.

import { groupKey } from "../clouds.js";
import { put, putVerdict } from "../controls.js";
import { capital, number } from "../format.js";

export function readOut(root, { settings, market }) {
  const show = (name, value, text = number(value)) => put(root, name, value, text);
  const hidden = settings.curves === "hidden";
  show("ols", market.ols);
  show("ols-limit", market.limit);
  for (const row of root.querySelectorAll(".instrumented")) row.hidden = !market.shifters.length;
  for (const curve of market.curves) {
    const { name, slope, iv } = curve;
    putVerdict(root, name, curve);
    show(`${name}-truth`, slope, hidden ? "?" : number(slope));
    show(`${name}-iv`, iv?.slope, hidden && iv ? "?" : number(iv?.slope));
    show(`${name}-se`, iv?.se, iv ? `(${number(iv.se, 2)})` : "");
    show(`${name}-f`, iv?.f);
  }
}

export function key({ settings, market, grouped }) {
  const drawn = settings.view === "market" && settings.curves === "shown";
  const fan = drawn && market.curves.find((curve) => curve.otherSamples?.length);
  const faint = fan ? [["iv", `Faint lines: IV in ${fan.otherSamples.length} other samples`]] : [];
  return groupKey(settings, grouped?.groups) ?? faint;
}

/** What a point tells on hover. One that is no period of the data has a `name` instead. */
export function tip({ spec, market }, { x, y, t }, name) {
  const place = [`Price ${number(y)}`, `Quantity ${number(x)}`];
  if (t === undefined) return [name, ...place];
  const value = (shifter) => number(market.rows[t][spec.shifters.indexOf(shifter)]);
  return [`Period ${t + 1}`, ...place, ...market.shifters.map((shifter) => `${capital(shifter)} ${value(shifter)}`)];
}

export function describe({ settings, market }, headline) {
  const parts = [`Chart of price against quantity with ${market.points.length} equilibrium points`, headline];
  for (const { name, slope, iv } of settings.curves === "shown" ? market.curves : []) {
    parts.push(`True ${name} slope ${number(slope)}`);
    if (iv) parts.push(`IV ${name} slope ${number(iv.slope)}`);
  }
  if (market.ols !== undefined) parts.push(`OLS slope ${number(market.ols)}`);
  return `${parts.join(". ")}.`;
}

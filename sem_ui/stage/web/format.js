// Numbers as sem_engine/report/numbers.py writes them, and small pieces of prose.

export const signed = (value) => String(value).replace("-", "−");

export function number(value, digits = 3) {
  if (value === undefined || Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  if (Math.abs(value) < 1e-12) return "0";
  const scientific = value.toExponential(digits - 1);
  const magnitude = Number(scientific.split("e")[1]);
  const plain = magnitude >= -4 && magnitude < 7;
  const text = plain ? value.toFixed(Math.max(digits - 1 - magnitude, 0)) : scientific.replace(/(e.)(\d)$/, "$10$2");
  return text.replaceAll("-", "−");
}

export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const listed = (names) => names.join(" and ");

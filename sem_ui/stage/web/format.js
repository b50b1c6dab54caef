// Numbers as sem_engine/formatting/numbers.py writes them, and small pieces of prose.

export const signed = (value) => String(value).replace("-", "−");

/** `value[method](places)`, but an exact tie goes to the even digit, as in Python, and not away from zero. */
function rounded(value, method, places) {
  const tie = /[02468]\.?50{40}(e|$)/.test(value[method](places + 41));
  return (tie ? value * (1 - Number.EPSILON) : value)[method](places);
}

export function number(value, digits = 3) {
  if (value === undefined || Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  if (value === 0) return "0";
  const scientific = rounded(value, "toExponential", digits - 1);
  const magnitude = Number(scientific.split("e")[1]);
  const plain = magnitude >= -4 && magnitude < 7;
  const places = Math.max(digits - 1 - magnitude, 0);
  return (plain ? rounded(value, "toFixed", places) : scientific.replace(/(e.)(\d)$/, "$10$2")).replaceAll("-", "−");
}

/** For a number of about unit size, which only rounding errors keep from zero. */
export const cleaned = (value) => (Math.abs(value) < 1e-12 ? 0 : value);

const FORMATS = {}; // making one costs far more than using it

/** A price or a quantity: grouped in thousands, and without trailing zeros. */
export function amount(value, digits = 4) {
  const size = Math.abs(value);
  const notation = size >= 1e15 || (size && size < 1e-5) ? "scientific" : size >= 1e6 ? "compact" : "standard";
  const key = `${notation} ${digits}`;
  FORMATS[key] ??= new Intl.NumberFormat("en-US", { maximumSignificantDigits: digits, notation });
  return signed(FORMATS[key].format(value || 0));
}

export const capital = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);
export const shortened = (text, most) => (text.length > most ? `${text.slice(0, Math.max(most - 1, 1))}…` : text);

export function listed(names, most = 4) {
  const shown = names.length > most ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return [shown.slice(0, -1).join(", "), shown.at(-1)].filter(Boolean).join(" and ");
}

// OLS and 2SLS for one slope. A variable is a vector of weights on the draws, so `moments` gives any covariance.

export function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export const plus = (a, factor, b) => a.map((value, i) => value + factor * b[i]);

function cov({ covariance }, a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * dot(covariance[i], b);
  return sum;
}

/** What is left of `variable` after regressing it on a constant and `regressors`. */
function residual(moments, variable, regressors) {
  if (!regressors.length) return variable;
  const [first, ...rest] = regressors;
  const netOfFirst = (v) => plus(v, -cov(moments, v, first) / cov(moments, first, first), first);
  return residual(moments, netOfFirst(variable), rest.map(netOfFirst));
}

/** The part of `variable` that the instruments explain, given the curve's own shifters, and its F statistic. */
export function explained(moments, variable, own, instruments) {
  const left = residual(moments, variable, [...own, ...instruments]);
  const fitted = plus(residual(moments, variable, own), -1, left);
  const freedom = moments.n - 1 - own.length - instruments.length;
  const f = cov(moments, fitted, fitted) / instruments.length / (cov(moments, left, left) / freedom);
  return { fitted, f, freedom };
}

export const ols = (moments, quantity, price) => cov(moments, quantity, price) / cov(moments, price, price);

/** The 2SLS slope, its standard error (e′e / n) and the first stage. */
export function iv(moments, quantity, price, own, instruments) {
  const { fitted, f } = explained(moments, price, own, instruments);
  const slope = ols(moments, quantity, fitted);
  const error = residual(moments, plus(quantity, -slope, price), own);
  const se = Math.sqrt(cov(moments, error, error) / cov(moments, fitted, fitted) / moments.n);
  return { slope, se, f, fitted };
}

// @ts-check
// The F distribution, for the one or two instruments that a scenario can have.

/**
 * The chance that Student's t is no further from zero than `t`. With whole degrees of freedom it is a finite sum.
 * @param {number} t @param {number} freedom
 */
function within(t, freedom) {
  const angle = Math.atan(t / Math.sqrt(freedom));
  const [cosine, odd] = [Math.cos(angle), freedom % 2];
  let [sum, term] = [0, odd ? cosine : 1];
  for (let power = odd; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (cosine ** 2 * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

/** The p-value of an F statistic. @param {number} f @param {1 | 2} restrictions @param {number} freedom */
export const upperTail = (f, restrictions, freedom) =>
  restrictions === 1 ? 1 - within(Math.sqrt(f), freedom) : (1 + (2 * f) / freedom) ** (-freedom / 2);

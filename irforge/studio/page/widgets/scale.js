// Between a value and how far along a slider or an axis it lies, from 0 to 1.

/**
 * @typedef {object} Scale
 * @property {number} low
 * @property {number} high
 * @property {(value: number) => number} along
 * @property {(share: number) => number} at Within the range, and in as few digits as a hand sets.
 */

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(value: number, digits?: number) => number} */
export const significant = (value, digits = 3) => Number(value.toPrecision(digits));

/** @type {(low: number, high: number) => Scale} */
export function linear(low, high) {
  const step = 10 ** (Math.floor(Math.log10(high - low)) - 2);
  return {
    low,
    high,
    along: (value) => (value - low) / (high - low),
    at: (share) =>
      clamp(significant(Math.round((low + share * (high - low)) / step) * step, 6), low, high),
  };
}

/** @type {(low: number, high: number) => Scale} */
export const logarithmic = (low, high) => ({
  low,
  high,
  along: (value) => Math.log(value / low) / Math.log(high / low),
  at: (share) => clamp(significant(low * (high / low) ** share), low, high),
});

/**
 * For a range from 0 whose use is mostly low.
 * @type {(high: number) => Scale}
 */
export const cubic = (high) => ({
  low: 0,
  high,
  along: (value) => Math.cbrt(value / high),
  at: (share) => clamp(significant(Number((high * share ** 3).toFixed(3))), 0, high),
});

export const AUDIBLE = logarithmic(20, 20000);

/**
 * Round values from 0 up, about `count` of them.
 * @type {(high: number, count: number) => number[]}
 */
export function ticks(high, count) {
  const decade = 10 ** Math.floor(Math.log10(high / count));
  const step = decade * ([1, 2, 5].find((each) => each * decade >= high / count) ?? 10);
  return Array.from({ length: Math.floor(high / step) + 1 }, (_, n) => significant(n * step, 6));
}

/** @type {(scale: Scale, count: number) => number[]} The same between its ends. */
export function ticksWithin({ low, high }, count) {
  const [, step = high - low] = ticks(high - low, count);
  const [first, last] = [Math.ceil(low / step), Math.floor(high / step)];
  return Array.from({ length: last - first + 1 }, (_, n) => significant((first + n) * step, 7));
}

/**
 * The end of an axis that holds this value. It moves in steps, so that a change shows as one.
 * @param {number} value
 */
export function roundedUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1.5, 2, 3, 4, 6, 8].find((each) => each * decade >= value) ?? 10);
}

/**
 * By straight lines. The first and last values hold.
 * @type {(points: [number, number][], x: number) => number}
 */
export function interpolated(points, x) {
  const next = points.findIndex(([each]) => each > x);
  if (next <= 0) return points[next ? points.length - 1 : 0][1];
  const [[x0, y0], [x1, y1]] = [points[next - 1], points[next]];
  return y0 + (y1 - y0) * (x - x0) / (x1 - x0);
}

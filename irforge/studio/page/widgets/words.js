// Numbers and names as people read them.

import { significant } from "./scale.js";

/** @typedef {(value: number) => string} Format */

/** @type {Format} */
export const duration = (seconds) =>
  seconds >= 0.1 ? `${seconds.toFixed(2)} s` : `${(1000 * seconds).toFixed(0)} ms`;

/** @type {Format} */
export const kilo = (hz) => (hz >= 1000 ? `${hz / 1000}k` : String(hz));

/** @type {Format} */
export const hertz = (hz) => hz >= 1000 ? `${significant(hz / 1000)} kHz` : `${significant(hz)} Hz`;

/** @type {Format} */
export const decibels = (db) => `${(Math.round(10 * db) / 10 + 0).toFixed(1)} dB`;

/** @param {unknown} name */
export const words = (name) => String(name).replaceAll("_", " ");

/**
 * For comparing names, which a recipe may spell with any case, hyphens or spaces.
 * @param {unknown} name
 */
export const folded = (name) => String(name).toLowerCase().replaceAll(/[\s_-]+/g, "_");

/** @param {unknown} value */
export const isTable = (value) =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * A list of points, or none if it is anything else, as it may be in a recipe with a mistake.
 * @type {(value: unknown) => [number, number][]}
 */
export function pointsIn(value) {
  const isPoint = (/** @type {any} */ each) => each?.length === 2 && each.every?.(Number.isFinite);
  return Array.isArray(value) && value.every(isPoint) ? value : [];
}

/** @type {(value: any) => string} */
export function asToml(value) {
  if (Array.isArray(value)) return `[${value.map(asToml).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const pairs = Object.entries(value).map(([key, item]) =>
    `${/^[\w-]+$/.test(key) ? key : JSON.stringify(key)} = ${asToml(item)}`
  );
  return `{ ${pairs.join(", ")} }`;
}

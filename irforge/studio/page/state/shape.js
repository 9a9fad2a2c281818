// The part of a recipe that the engine can change at once, with no render: its controls, what has
// been drawn, and the settings of its playback.

/** @import { Change, Table } from "../types.js" */

const DRAWN = ["decay", "envelope", "filter_envelope", "relief", "tone"];
const DECAY = ["decay_seconds", "low_decay_ratio", "high_decay_ratio"];
const NOT_A_GAIN = /^(type|id|bypass|size|.*_beats)$/;

/** @param {Table} table */
const gainsIn = (table) =>
  Object.fromEntries(Object.entries(table).filter(([name]) => !NOT_A_GAIN.test(name)));

/** @type {(tables: Table, id: string) => Table | undefined} */
const stepIn = ({ chain }, id) =>
  chain.find((/** @type {Table} */ step) => step.id === id && !step.bypass);

/**
 * The knobs' values, whether they are ahead of the drawings or not.
 * @type {(tables: Table) => Table}
 */
export const controlsIn = (tables) => ({ ...stepIn(tables, "before-drawing"), ...tables.controls });

/** @type {(tables: Table) => Table} */
export function shapeOf(tables) {
  const steps = DRAWN.flatMap((kind) => {
    const step = stepIn(tables, `drawn-${kind}`);
    return step ? [[kind, gainsIn(step)]] : [];
  });
  return { controls: gainsIn(controlsIn(tables)), ...Object.fromEntries(steps) };
}

/**
 * The shape after a change, and what that sets in playback. Null if it needs a render to be heard.
 * @type {(tables: Table, change: Change) => {wanted: Table, playback: Table} | null}
 */
export function changedShape(tables, { action, kind, settings, values }) {
  const wanted = shapeOf(tables);
  if (action === "draw") {
    if (kind === "decay") { for (const name of DECAY) delete wanted.controls[name]; }
    return { wanted: { ...wanted, [kind]: { ...wanted[kind], ...settings } }, playback: {} };
  }
  const [[key, value] = [""]] = Object.entries(values ?? {});
  const [section, name, inStep] = key.split(".");
  if (section === "playback" && !inStep) return { wanted, playback: { [name]: value } };
  const step = section === "chain" && tables.chain[Number(name) - 1];
  const drawn = step && !step.bypass && DRAWN.find((each) => step.id === `drawn-${each}`);
  if (section === "controls" && name !== "size") wanted.controls[name] = value;
  else if (drawn && inStep !== "flatten") wanted[drawn][inStep] = value;
  else return null;
  return { wanted, playback: {} };
}

// The devices and channels that a measurement goes through.

/** @import { Table } from "../types.js" */

import { call, Refusal } from "../state/api.js";
import { setup } from "../state/setup.js";
import { byId, element, inputById, option, selectById } from "../widgets/dom.js";

/**
 * @typedef {object} Device
 * @property {string} name
 * @property {string} host_api
 * @property {number} inputs
 * @property {number} outputs
 * @property {boolean} default_input
 * @property {boolean} default_output
 */

/** @typedef {"input" | "output"} Direction */

const DIRECTIONS = /** @type {Direction[]} */ (["output", "input"]);
const layout = selectById("measure-layout");

/** @type {Device[]} */
let devices = [];
/** @type {Table | null} The wiring to choose once the devices are known. */
let earlier = null;

/** @param {Device} device */
const nameOf = ({ name, host_api }) => `${name} (${host_api})`;
/** @param {Direction} direction */
const listOf = (direction) => selectById(`${direction}-device`);
/** @param {Direction} direction */
const ticked = (direction) =>
  [...byId(`${direction}-channels`).querySelectorAll("input")]
    .filter((box) => box.checked).map((box) => Number(box.value));

/** @type {(direction: Direction, wanted?: number[]) => void} */
function showChannels(direction, wanted = [1]) {
  const device = devices.find((each) => nameOf(each) === listOf(direction).value);
  const boxes = Array.from({ length: device?.[`${direction}s`] ?? 0 }, (_, index) => {
    const value = index + 1;
    const box = element("input", {
      type: "checkbox",
      id: `${direction}-${value}`,
      value,
      checked: wanted.includes(value),
      "aria-label": `${direction} ${value}`,
      onchange: showChoices,
    });
    return element("label", {}, box, ` ${value}`);
  });
  byId(`${direction}-channels`).replaceChildren(...boxes);
  showChoices();
}

const canBeTrueStereo = () => DIRECTIONS.every((direction) => ticked(direction).length === 2);

/** Only those that these channels allow. */
function showChoices() {
  byId("true-stereo-choice").hidden = !canBeTrueStereo();
  byId("layout-choice").hidden = ticked("input").length < 3;
}

/** What was chosen stays, if it is still there. */
export async function findDevices() {
  const note = byId("devices-note");
  note.textContent = "Looking for audio devices…";
  let why = "No device can both play and record here. Connect an interface, and look again.";
  try {
    devices = (await call("devices")).devices;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    [devices, why] = [[], error.message];
  }
  const wanted = /** @type {Table} */ (earlier ?? wiring());
  earlier = null;
  for (const direction of DIRECTIONS) {
    const [list, fitting] = [listOf(direction), devices.filter((each) => each[`${direction}s`])];
    const before = fitting.find((each) => nameOf(each) === wanted[`${direction}_device`]);
    const chosen = before ?? fitting.find((each) => each[`default_${direction}`]) ?? fitting[0];
    list.replaceChildren(...fitting.map((each) => option(nameOf(each))));
    if (chosen) list.value = nameOf(chosen);
    showChannels(direction, before && wanted[`${direction}_channels`]);
  }
  note.textContent = hasDevices() ? "" : `${why} Or choose "A phone or a recorder", above.`;
}

/** @param {Table} settings */
export function takeUp(settings) {
  earlier = settings;
  inputById("true-stereo").checked = settings.true_stereo;
  layout.value = settings.layout ?? "";
}

export const hasDevices = () => DIRECTIONS.every((direction) => listOf(direction).value);

export const wiring = () => ({
  output_device: listOf("output").value,
  input_device: listOf("input").value,
  output_channels: ticked("output"),
  input_channels: ticked("input"),
  true_stereo: canBeTrueStereo() && inputById("true-stereo").checked,
  layout: (ticked("input").length > 2 && layout.value) || null,
});

/** @param {HTMLSelectElement} list */
export function offerLayouts(list) {
  const several = setup.layouts.filter((name) => !/mono|stereo/.test(name));
  list.append(
    option("", "An IR for each"),
    ...[...several, "ambisonic-1-fuma"].map((each) => option(each)),
  );
}

offerLayouts(layout);
for (const direction of DIRECTIONS) listOf(direction).onchange = () => showChannels(direction);

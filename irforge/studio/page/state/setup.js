// What the server knows, asked for once, and the work as it is then.

/** @import { Setup, View } from "../types.js" */

import { call } from "./api.js";

/** @type {Setup} */
export let setup;
/** @type {View} */
export let firstView;

export async function loadSetup() {
  [setup, { view: firstView }] = await Promise.all([call("setup"), call("view")]);
}

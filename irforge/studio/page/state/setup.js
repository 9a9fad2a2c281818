// What the server knows, asked for once.

/** @import { Setup } from "../types.js" */

import { call } from "./api.js";

/** @type {Setup} */
export let setup;

export async function loadSetup() {
  setup = await call("setup");
}

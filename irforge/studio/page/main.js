// The page in four parts. `state` follows the server's work and sends it changes, `audio` plays
// it, `widgets` know nothing of the page, and each of the `views` looks after one region of it.

import { loadPlayer } from "./audio/output.js";
import { loadSetup } from "./state/setup.js";
import { reporting } from "./state/status.js";
import "./views/status.js";

await reporting(async () => {
  await Promise.all([loadSetup(), loadPlayer()]); // The views need both as they start.
  await import("./views/all.js");
})();

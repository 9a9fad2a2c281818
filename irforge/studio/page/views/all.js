// Starts every view, and then the work.

import { loopName, useLoop } from "../audio/player.js";
import { referenceName, useReference } from "../state/reference.js";
import { resume } from "../state/resuming.js";
import { setup } from "../state/setup.js";
import { reporting, sayWarnings } from "../state/status.js";
import "./browser.js";
import "./dropping.js";
import "./envelope.js";
import "./exports.js";
import "./figures.js";
import "./keys.js";
import "./meter.js";
import "./octaves.js";
import "./panel.js";
import "./plugin.js";
import "./portrait.js";
import "./rack.js";
import "./problem.js";
import "./reference.js";
import "./slots.js";
import "./spectrogram.js";
import "./text.js";
import "./tone.js";
import "./toolbar.js";
import "./transport.js";
import "./variations.js";

sayWarnings(setup.warnings, "Space plays. Drop any sound or IR on the page.");
await resume();
// A file of the last run may be gone by now.
useLoop(loopName.value).catch(reporting(() => useLoop(setup.sounds[0])));
if (referenceName.value) reporting(useReference)(referenceName.value);

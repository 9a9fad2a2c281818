// Starts every view, and then the work.

import { stream } from "../audio/stream.js";
import "../state/map.js";
import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { sayWarnings } from "../state/status.js";
import { listen } from "../state/work.js";
import "./browser.js";
import "./dropping.js";
import "./envelope.js";
import "./exports.js";
import "./figures.js";
import "./keys.js";
import "./loops.js";
import "./map.js";
import "./measure.js";
import "./meter.js";
import "./notes.js";
import "./octaves.js";
import "./panel.js";
import "./playback.js";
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
recipe.show();
listen();
stream();

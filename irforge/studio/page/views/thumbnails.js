// The pictures in the list of sounds. The server draws the user's, one at a time, while in sight.

/** @import { Entry } from "../types.js" */

import { call, coalescing, Refusal } from "../state/api.js";
import { heard } from "../state/sound.js";
import { element } from "../widgets/dom.js";

const MOST_KEPT = 1000;

/** @type {Map<string, string>} Empty for a sound that cannot be drawn. */
const drawn = new Map();
/** @type {WeakMap<Element, Entry>} */
const entries = new WeakMap();
/** @type {Set<Element>} */
const waiting = new Set();

/** @param {Entry} entry */
const keyOf = ({ shelf, name, version }) => `${shelf}/${name}/${version}`;

/** @param {Entry} entry */
async function pictureOf(entry) {
  const [key, { shelf, name }] = [keyOf(entry), entry];
  if (!drawn.has(key)) {
    await heard();
    const { image = "" } = await call("own_thumbnail", { shelf, name })
      .catch((error) => error instanceof Refusal ? {} : Promise.reject(error));
    if (drawn.size >= MOST_KEPT) drawn.delete([...drawn.keys()][0]);
    drawn.set(key, image);
  }
  return drawn.get(key);
}

const draw = coalescing(async () => {
  for (const image of waiting) {
    waiting.delete(image);
    inSight.unobserve(image);
    const source = image.isConnected && await pictureOf(/** @type {Entry} */ (entries.get(image)));
    if (source) image.setAttribute("src", source);
  }
});

const inSight = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) {
    if (isIntersecting) waiting.add(target);
    else waiting.delete(target);
  }
  draw();
});

/** @param {Entry} entry */
export function thumbnail(entry) {
  const image = element("img", { alt: "", loading: "lazy" });
  const known = entry.shelf === "factory"
    ? `thumbnails/${entry.name}.png`
    : drawn.get(keyOf(entry));
  if (known) image.src = known;
  else {
    entries.set(image, entry);
    inSight.observe(image);
  }
  return image;
}

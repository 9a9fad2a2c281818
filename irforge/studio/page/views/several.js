// Several files, dropped where only one can go.

import { reporting, say, status } from "../state/status.js";

/**
 * Uses the first, and says which were left.
 * @type {(use: (file: File) => Promise<unknown>) => (files: File[]) => Promise<void>}
 */
export const usingFirst = (use) =>
  reporting(async ([first, ...others]) => {
    await use(first);
    if (!others.length) return;
    const names = others.map(({ name }) => name).join(", ");
    say(`${status.value.text} This takes one file, so it left out ${names}.`.trim(), "warning");
  });

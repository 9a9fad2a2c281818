// The shapes of what the server sends and takes.

/** @typedef {Record<string, any>} Table */

/** @typedef {[number, number]} Point */

/**
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} kind
 * @property {string} help
 * @property {string} unit
 * @property {any} default
 * @property {number | null} low
 * @property {number | null} high
 * @property {(string | number)[]} choices
 * @property {boolean} log
 * @property {boolean} advanced
 * @property {string | null} file
 * @property {boolean} by_frequency
 */

/**
 * @typedef {object} Declaration
 * @property {string} name
 * @property {string} description
 * @property {Setting[]} parameters
 * @property {string[][]} alternatives
 */

/** @typedef {{name: string, description: string, tags: string[]}} Listing */

/**
 * A recipe in hand.
 * @typedef {object} Sound
 * @property {string} text
 * @property {string} name
 * @property {boolean} bound Whether it is the file on which the studio was opened.
 * @property {string} saved Its text when it was last opened or saved.
 */

/** @typedef {{now: Sound, past: Sound[], future: Sound[], morphTo?: number}} Slot */

/**
 * @typedef {object} Change
 * @property {Table} [values] By dotted key. Null takes a key out.
 * @property {Record<string, string>} [typed]
 * @property {(number | string)[]} [order]
 * @property {string} [add]
 * @property {Record<string, Table>} [drawn]
 * @property {Sound} [other]
 * @property {number} [amount]
 */

/** @typedef {{error: string, key: string | null}} Problem */

/**
 * @typedef {object} Pictures
 * @property {number} seconds
 * @property {string} layout
 * @property {string} kind
 * @property {number} onset_seconds
 * @property {number | null} t30_seconds
 * @property {number | null} c80_db
 * @property {number | null} correlation
 * @property {number[]} envelope_db
 * @property {[number, number | null][]} octaves
 * @property {Point[]} tone
 * @property {{image: string, shades: string, range_db: number, hz: Point}} spectrogram
 * @property {{names: string[], x: number[], y: number[]} | null} portrait
 * @property {Record<string, number | null>} readings Where each control stands if it is unset.
 * @property {number | null} decay_seconds
 * @property {[number, number | null][] | null} undrawn_octaves Ahead of any drawing in time.
 * @property {HTMLImageElement} image
 */

/**
 * @typedef {object} Setup
 * @property {Declaration[]} generators
 * @property {Declaration[]} steps
 * @property {Record<string, string[]>} step_groups
 * @property {Declaration[]} sections The header, the finish and the controls.
 * @property {string[]} categories
 * @property {string[]} sounds
 * @property {Record<string, string>} targets
 * @property {string[]} layouts
 * @property {number} most_pack_irs
 * @property {string[]} plugins
 * @property {{name: string, text: string}} first
 * @property {boolean} is_first_chosen
 * @property {{name: string, text: string} | null} file
 * @property {string | null} export_folder
 * @property {Table} work
 * @property {string[]} warnings
 */

export {};

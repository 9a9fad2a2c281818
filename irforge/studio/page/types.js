// The shapes of what the server sends and takes.

/** @typedef {Record<string, any>} Table */

/** @typedef {[number, number]} Point */

/**
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} [label] The page's own, in place of its name.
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

/**
 * A sound on a shelf.
 * @typedef {object} Entry
 * @property {"own" | "opened" | "factory" | "trash" | "library"} shelf
 * @property {string} name What the server knows it by.
 * @property {string} title
 * @property {string} description
 * @property {string} category
 * @property {string} [file]
 * @property {number} [version] It changes when its picture may have.
 * @property {number} [distance]
 */

/** @typedef {{folder: string, name: string, away: boolean, unreadable: string}} Folder */

/**
 * @typedef {object} Slot
 * @property {string} document By which a change names the sound that it is meant for.
 * @property {string} name
 * @property {string | null} file
 * @property {boolean} is_saved
 * @property {boolean} has_unseen_change Whether its file has changed as well as its text.
 * @property {number} undo_steps
 * @property {number} redo_steps
 */

/** @typedef {{upload: string, layout: string | null}} Reference */

/**
 * @typedef {object} Dialogue
 * @property {string} take
 * @property {string | null} dry
 * @property {number | null} channel
 * @property {string} start
 * @property {string} length
 * @property {string} excerpt
 * @property {string} facts
 * @property {string[]} doubts
 */

/**
 * @typedef {object} Format
 * @property {string} target
 * @property {string} layout
 * @property {number | null} sample_rate
 * @property {number | string | null} bits
 */

/**
 * The work, as the server has it.
 * @typedef {object} View
 * @property {number} revision
 * @property {(Slot | null)[]} slots
 * @property {number} active
 * @property {ActiveRecipe} recipe
 * @property {string[]} favourites
 * @property {string} loop
 * @property {Record<string, {name: string, is_deleted: boolean}>} loops By upload.
 * @property {number | null} mix While it is locked.
 * @property {boolean} headphones
 * @property {Reference | null} reference
 * @property {Reference[]} references
 * @property {Dialogue | null} dialogue That of the sound in hand.
 * @property {Format} export_format
 * @property {Format} daw_format
 * @property {string[]} notes
 * @property {Record<string, string>} conditions Troubles; stamps of the user's recipes (`library`)
 *   and `folders`; and how far `indexing` has come.
 */

/**
 * @typedef {object} ActiveRecipe
 * @property {string} text
 * @property {string} folder
 * @property {Table | null} tables
 * @property {Table | null} resolved
 * @property {Problem | null} problem
 * @property {string | null} generator Its entry on the menu.
 * @property {{identity: string, coordinates: Coordinate[], map: Table | null} | null} system
 */

/**
 * A number in a chaotic system that can be an axis of its map.
 * @typedef {object} Coordinate
 * @property {string} key
 * @property {string} label
 * @property {number} middle Its value at 1 kHz.
 * @property {number[]} path From bass to treble, or its one value.
 * @property {Point} bounds
 * @property {boolean} by_frequency
 */

/** @typedef {[key: string, low: number, high: number]} Axis */

/** @typedef {{x: Axis, y: Axis, image: HTMLImageElement, cells: number[][]}} Chart */

/**
 * An action on the sound in hand, with its request's fields. The usual one is `set_values`, whose
 * `values` and `typed` are by dotted key.
 * @typedef {{action?: string} & Table} Change
 */

/**
 * A sound that the server holds.
 * @typedef {object} Kept
 * @property {string} name
 * @property {boolean} is_immersive
 * @property {string[]} playback The names of what that adds to the IR and its mix.
 */

/**
 * What a hand has done: to the IR's shape, and to the settings of its playback.
 * @typedef {{hand: Table, playback: Table}} Turn
 */

/** @typedef {{error: string, key: string | null, offers?: Record<string, Table>}} Problem */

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
 * @property {boolean} [isSketch] Its figures are then still the last sound's.
 * @property {HTMLImageElement} image
 */

/**
 * What can be measured, and the settings that it starts with.
 * @typedef {object} Subject
 * @property {string} name
 * @property {string} label
 * @property {string} wiring
 * @property {number} seconds
 * @property {number} tail_seconds
 * @property {number} wait_seconds
 * @property {number} level_db
 * @property {boolean} verify
 */

/**
 * @typedef {object} Setup
 * @property {Declaration[]} generators
 * @property {[name: string, description: string][]} systems
 * @property {[words: string, rgb: number[]][]} map_legend
 * @property {Declaration[]} steps
 * @property {Record<string, string[]>} step_groups
 * @property {Declaration[]} effects
 * @property {Record<string, string[]>} effect_groups
 * @property {Declaration[]} sections The header, the finish, the controls and the playback.
 * @property {string[]} categories
 * @property {string[]} sounds
 * @property {Record<string, string>} targets
 * @property {string[]} fixed_rate_targets
 * @property {string[]} layouts
 * @property {string[]} file_layouts
 * @property {number} most_pack_irs
 * @property {string[]} plugins
 * @property {Subject[]} subjects
 * @property {string | null} export_folder
 * @property {string[]} warnings
 */

export {};

// A list of any length, with rows of one height. Only those in and near sight are on the page.

const HEIGHT = 56;
const ALL_UP_TO = 300; // So that the browser's own search finds them in a short list.
const BEYOND_SIGHT = 8;

/** @template Item */
export class Rows {
  /** @type {Item[]} */
  items = [];
  /** @type {Map<number, HTMLElement>} */
  #shown = new Map();
  #list;
  #make;
  #changed;

  /**
   * @param {HTMLElement} list
   * @param {(item: Item) => HTMLElement} make
   * @param {() => void} changed Called when rows have come or gone.
   */
  constructor(list, make, changed) {
    this.#list = list;
    this.#make = make;
    this.#changed = changed;
    list.addEventListener("scroll", () => this.#fill(), { passive: true });
    new ResizeObserver(() => this.#fill()).observe(list);
  }

  /** @param {Item[]} items */
  show(items) {
    this.items = items;
    this.#list.style.setProperty("--height", `${items.length * HEIGHT}px`);
    this.#list.replaceChildren();
    this.#shown.clear();
    this.#fill();
  }

  /** The index of the row that has the focus, or -1. */
  get focused() {
    return [...this.#shown].find(([_, row]) => row.contains(document.activeElement))?.[0] ?? -1;
  }

  /** @returns {[Item, HTMLElement][]} Those that are on the page, from the top. */
  get present() {
    return [...this.#shown].sort(([a], [b]) => a - b).map(([n, row]) => [this.items[n], row]);
  }

  /**
   * The row, which is put on the page if it was not there.
   * @param {number} index
   */
  at(index) {
    if (index in this.items && !this.#shown.has(index)) {
      const row = this.#make(this.items[index]);
      row.style.top = `${index * HEIGHT}px`;
      row.ariaPosInSet = `${index + 1}`;
      row.ariaSetSize = `${this.items.length}`;
      const next = Math.min(...[...this.#shown.keys()].filter((each) => each > index));
      this.#list.insertBefore(row, this.#shown.get(next) ?? null);
      this.#shown.set(index, row);
    }
    return this.#shown.get(index);
  }

  #fill() {
    const { scrollTop, clientHeight } = this.#list;
    const [first, last] = this.items.length <= ALL_UP_TO ? [0, ALL_UP_TO] : [
      Math.floor(scrollTop / HEIGHT) - BEYOND_SIGHT,
      Math.ceil((scrollTop + clientHeight) / HEIGHT) + BEYOND_SIGHT,
    ];
    const before = this.#list.childElementCount;
    for (let index = first; index <= last; index++) this.at(index);
    if (this.#list.childElementCount === before) return;
    const { focused } = this;
    for (const [index, row] of this.#shown) {
      if ((index >= first && index <= last) || index === focused) continue;
      row.remove();
      this.#shown.delete(index);
    }
    this.#changed();
  }
}

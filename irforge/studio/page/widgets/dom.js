// Building elements. Text only ever goes in as text, never as markup.

/** @typedef {Node | string | null | undefined | false | 0} Child */

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
export const buttonById = /** @type {(id: string) => HTMLButtonElement} */ (byId);
export const inputById = /** @type {(id: string) => HTMLInputElement} */ (byId);
export const selectById = /** @type {(id: string) => HTMLSelectElement} */ (byId);
export const dialogById = /** @type {(id: string) => HTMLDialogElement} */ (byId);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties A name with a hyphen is an attribute.
 * @param {Child[]} children
 */
export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") node.setAttribute(name, String(value));
    else Object.assign(node, { [name]: value });
  }
  for (const child of children) if (child) node.append(child);
  return node;
}

/** @type {(value: string | number, label?: string, title?: string) => HTMLOptionElement} */
export const option = (value, label = String(value), title = "") =>
  element("option", { value, title }, label);

/** @type {(label: string, symbol: string, properties?: object) => HTMLButtonElement} */
export const iconButton = (label, symbol, properties = {}) =>
  element(
    "button",
    { className: "icon", title: label, "aria-label": label, ...properties },
    symbol,
  );

/** @type {(node: Element, isPressed: boolean) => void} */
export const showPressed = (node, isPressed) => node.setAttribute("aria-pressed", `${isPressed}`);

/**
 * Runs something that rebuilds elements, and gives the focus to the new one with the same id.
 * @param {() => void} rebuild
 */
export function keepingFocus(rebuild) {
  const id = document.activeElement?.id;
  rebuild();
  if (id) byId(id)?.focus({ preventScroll: true });
}

/**
 * Keeps a button from being pressed again, and says why, until its work is done.
 * @param {HTMLElement} button
 * @param {string} label
 * @param {() => Promise<unknown>} work
 */
export async function whileBusy(button, label, work) {
  if (button.hasAttribute("aria-busy")) return;
  const { textContent } = button;
  button.textContent = label;
  button.setAttribute("aria-busy", "true"); // Not disabled, which would drop the focus.
  try {
    await work();
  } finally {
    button.textContent = textContent;
    button.removeAttribute("aria-busy");
  }
}

/**
 * Follows the pointer from this press until it is let go.
 * @param {PointerEvent} press
 * @param {(event: PointerEvent) => void} move
 * @param {() => void} end
 */
export function drag(press, move, end) {
  const listening = new AbortController();
  const { signal } = listening;
  const stop = () => {
    listening.abort();
    end();
  };
  press.preventDefault();
  addEventListener("pointermove", move, { signal });
  addEventListener("pointerup", stop, { signal });
  addEventListener("pointercancel", stop, { signal });
}

/** @type {Record<string, [number, number] | undefined>} Each arrow key's way across and up. */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

// The list of loops, and a dialog to rename and delete the user's own.

/** @import { Table } from "../types.js" */

import { addLoops, loopName, ownLoops, useLoop } from "../audio/player.js";
import { setup } from "../state/setup.js";
import { watch } from "../state/signal.js";
import { reporting, say } from "../state/status.js";
import { act } from "../state/work.js";
import { byId, dialogById, element, keepingFocus, option, selectById } from "../widgets/dom.js";
import { acceptFiles, chooseFiles } from "../widgets/files.js";

const list = selectById("loops");
let uploads = "";

/** @param {string} upload */
function row(upload) {
  const edit = reporting((/** @type {Table} */ fields) => act("edit_loop", { upload, ...fields }));
  const box = element("input", { id: `loop-${upload}`, "aria-label": `The name of ${upload}` });
  box.onchange = () => edit({ name: box.value });
  const onclick = () => edit({ is_deleted: !ownLoops.value[upload].is_deleted });
  return element("li", { className: "cluster" }, box, element("button", { onclick }));
}

function showOwn() {
  const loops = Object.entries(ownLoops.value);
  // Only when there are others: leaving a name's box must not take a button from under the pointer.
  if (uploads !== (uploads = JSON.stringify(Object.keys(ownLoops.value)))) {
    keepingFocus(() => byId("own-loops").replaceChildren(...loops.map(([each]) => row(each))));
  }
  loops.forEach(([, { name, is_deleted }], index) => {
    const [box, button] = byId("own-loops").children[index].children;
    Object.assign(box, { disabled: is_deleted }, box !== document.activeElement && { value: name });
    button.textContent = is_deleted ? "Put back" : "Delete";
  });
  byId("edit-loops").hidden = !loops.length;
}

function showList() {
  const own = Object.entries(ownLoops.value).filter(([, loop]) => !loop.is_deleted);
  list.replaceChildren(
    ...setup.sounds.map((name) => option(name)),
    ...own.map(([upload, { name }]) => option(upload, name)),
  );
  list.value = loopName.value;
}

list.onchange = reporting(() => useLoop(list.value).finally(() => (list.value = loopName.value)));
byId("choose-loop").onclick = () => chooseFiles(reporting(addLoops), true);
byId("edit-loops").onclick = () => {
  say("");
  dialogById("loop-editor").showModal();
};
acceptFiles(/** @type {HTMLElement} */ (document.querySelector("footer")), reporting(addLoops));
watch([ownLoops, loopName], showList);
watch([ownLoops], showOwn);

// The buttons, the menus and the keys.
/** @import {Viewer} from "view/viewer.js" */
import { byId, menuById } from "view/dom.js";
import { LANDMARKS } from "view/kinds.js";
import { Player } from "view/player.js";
import { ROWS_UNDER_GRID } from "view/scene.js";

/** @param {string} id */
function numberIn(id) {
  const { value } = menuById(id);
  return value === "" ? undefined : Number(value);
}

/** Chooses a menu's next option, and wraps around at the end. @param {string} id @param {number} direction */
function cycleMenu(id, direction) {
  const menu = menuById(id);
  if (menu.length === 0) return;
  menu.selectedIndex = (menu.selectedIndex + direction + menu.length) % menu.length;
  menu.dispatchEvent(new Event("change"));
}

/** @param {Viewer} viewer @param {Player} player */
function wirePointer(viewer, player) {
  const slider = /** @type {HTMLInputElement} */ (byId("slider"));
  slider.oninput = () => viewer.go(Number(slider.value));
  byId("play").onclick = () => player.toggle();
  byId("back").onclick = () => viewer.move(-1);
  byId("next").onclick = () => viewer.move(+1);
  for (const kind of Object.keys(LANDMARKS)) {
    byId(`next-${kind}`).onclick = (click) => viewer.jump(kind, click.shiftKey ? -1 : +1);
  }
  byId("filter").onchange = () => viewer.setFilter(menuById("filter").value);
  byId("process").onchange = () => viewer.choose({ pid: numberIn("process"), page: undefined, near: undefined });
  byId("beside").onchange = () => viewer.choose({ beside: numberIn("beside") });
  byId("region").onchange = () => viewer.chooseRegion(numberIn("region"));
  byId("show-keys").onclick = showKeys;
  byId("chart").onclick = (click) => {
    const { left, width } = byId("chart").getBoundingClientRect();
    viewer.go(Math.floor(((click.clientX - left) / width) * viewer.cursor.steps.length));
  };
}

const keysDialog = () => /** @type {HTMLDialogElement} */ (byId("keys"));
const showKeys = () => keysDialog().showModal();

/** @param {Viewer} viewer @param {Player} player @param {boolean} shift @returns {Record<string, () => void>} */
function bindings(viewer, player, shift) {
  const direction = shift ? -1 : +1;
  const pages = shift ? ROWS_UNDER_GRID : 1;
  return {
    " ": () => player.toggle(),
    arrowleft: () => (shift ? viewer.jump("brk", -1) : viewer.move(-1)),
    arrowright: () => (shift ? viewer.jump("brk", +1) : viewer.move(+1)),
    pageup: () => viewer.move(-1), // a presenter's remote sends these two
    pagedown: () => viewer.move(+1),
    home: () => viewer.go(0),
    end: () => viewer.go(viewer.cursor.steps.length),
    arrowup: () => viewer.movePage(-pages),
    arrowdown: () => viewer.movePage(+pages),
    f: () => viewer.jump("fork", direction),
    c: () => viewer.jump("copy", direction),
    e: () => viewer.jump("eviction", direction),
    r: () => viewer.jump("refusal", direction),
    b: () => viewer.jump("brk", direction),
    d: () => viewer.jump("shootdown", direction),
    g: () => cycleMenu("region", direction),
    p: () => cycleMenu("process", direction),
    s: () => cycleMenu("filter", direction),
    v: () => cycleMenu("speed", direction),
    escape: () => viewer.clearChoices(),
    "?": showKeys,
  };
}

/** Whether the control that has the focus needs this key for itself. @param {KeyboardEvent} press */
function belongsToControl({ target, key }) {
  if (target instanceof HTMLSelectElement) return [" ", "ArrowUp", "ArrowDown"].includes(key);
  return target instanceof HTMLElement && target.matches("button, summary") && key === " ";
}

/** @param {Viewer} viewer */
export function wireControls(viewer) {
  const player = new Player(viewer);
  wirePointer(viewer, player);
  document.onkeydown = (press) => {
    if (press.altKey || press.ctrlKey || press.metaKey || keysDialog().open || belongsToControl(press)) return;
    const action = bindings(viewer, player, press.shiftKey)[press.key.toLowerCase()];
    if (!action) return;
    press.preventDefault();
    action();
  };
  window.onresize = () => viewer.draw();
  window.onhashchange = () => viewer.open();
}

// The address space of the process in focus, with the highest address at the top.
/** @import {Region, Scene} from "view/types.js" */
/** @import {Model} from "view/model.js" */
import { byId, el } from "view/dom.js";
import { clamp, counted, hex, size } from "view/format.js";
import { regionsOf } from "view/scene.js";
import { HEAP, regionName } from "view/space.js";

/** A program may have thousands of regions. The list has those near the current one, and the menu has them all. */
const MOST_LISTED = 100;

/** @param {Region} region @param {Scene} scene @param {(addr: number) => void} choose */
function regionRow(region, scene, choose) {
  const name = regionName(region);
  const button = el(
    "button",
    "region",
    el("span", "", hex(region.start)),
    el("span", "", region.perm + (region.shared ? "s" : "")),
    el("span", "name", region.name),
    el("span", "", size(region.end - region.start)),
  );
  button.title = name;
  button.tabIndex = -1; // the Region menu does the same from the keyboard
  button.classList.toggle("no-access", region.perm === "---");
  button.ariaPressed = String(region.start === scene.region?.start && region.name === scene.region.name);
  button.onclick = () => choose(region.start);
  return button;
}

/** @param {Model} model @param {Scene} scene @param {(addr: number) => void} choose */
export function drawRegions(model, scene, choose) {
  const { process } = scene;
  const list = byId("regions");
  byId("regions-title").textContent = process ? `Address space of process ${process.pid}` : "Address space";
  list.replaceChildren();
  if (!process) return;

  const regions = regionsOf(model, process).reverse();
  const current = regions.findIndex((region) => region.start === scene.region?.start);
  const from = clamp(current - MOST_LISTED / 2, 0, regions.length - MOST_LISTED);
  const heap = model.heaps.get(process.space);
  for (const region of regions.slice(from, from + MOST_LISTED)) {
    if (heap && region.name === HEAP) {
      if (heap.limit) list.append(el("p", "marker limit", `▼ limit ${hex(heap.limit)}`));
      list.append(el("p", "marker", `▼ break ${hex(heap.brk)}`));
    }
    list.append(regionRow(region, scene, choose));
  }
  const unlisted = regions.length - MOST_LISTED;
  if (unlisted > 0) list.append(el("p", "hint", `The Region menu has ${counted(unlisted, "more region")}.`));

  const pressed = list.querySelector("[aria-pressed=true]");
  if (pressed instanceof HTMLElement) list.scrollTop = pressed.offsetTop - list.clientHeight / 2;
}

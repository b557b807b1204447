// The headings above the main picture: each process's name, its page counts, and a grid of the whole region.
/** @import {Process, Region, Scene} from "view/types.js" */
/** @import {Model} from "view/model.js" */
/** @import {ChoosePage} from "view/stage.js" */
import { census, regionIn } from "view/census.js";
import { byId, el } from "view/dom.js";
import { commas, counted, hex } from "view/format.js";
import { Mosaic } from "view/mosaic.js";
import { PAGE } from "view/paging.js";
import { hasGrid } from "view/scene.js";
import { HEAP, regionName } from "view/space.js";

/** @param {Scene} scene @param {Process} process */
function roleOf({ sides }, process) {
  if (sides.some((other) => other.parent === process.pid)) return ", parent";
  return sides.some((other) => other.pid === process.parent) ? ", child" : "";
}

/** @param {Model} model @param {Scene} scene @param {Process} process @param {Region} region */
function heading(model, scene, process, region) {
  const { pages, resident, swapped, untouched } = census(model, process, region);
  const heap = region.name === HEAP ? model.heaps.get(process.space) : undefined;
  const total = heap ? `${commas(pages)} reserved` : counted(pages, "page");
  const phrases = [`${total}:`, `${commas(resident)} resident,`, `${commas(swapped)} swapped,`, `${commas(untouched)} untouched`];
  const counts = phrases.flatMap((phrase) => [el("span", "phrase", phrase), " "]);
  const where = el("span", "where", heap ? `heap, break ${hex(heap.brk)}` : `${regionName(region)} at ${hex(region.start)}`);
  if (heap?.limit) where.append(el("span", "limit", `, limit ${hex(heap.limit)}`));

  const name = el("b", "", `Process ${process.pid}${roleOf(scene, process)}`);
  name.classList.toggle("running", scene.sides.length > 1 && process.pid === scene.step.event.pid);
  return el("div", "heading", el("p", "name", name, " ", where), el("p", "counts", ...counts));
}

/**
 * @param {Model} model @param {Scene} scene @param {Process} process @param {Region} region
 * @param {HTMLCanvasElement} canvas @param {ChoosePage} choose
 */
function drawGrid(model, scene, process, region, canvas, choose) {
  /** @param {number} addr */
  const indexOf = (addr) => (addr - region.start) / PAGE;
  const mosaic = new Mosaic(canvas, indexOf(region.end));
  for (const [addr, entry] of model.space(process.space).pages) {
    if (region.start <= addr && addr < region.end) mosaic.add(indexOf(addr), model.stateOf(entry));
  }
  mosaic.paint(scene.rows.map(indexOf));
  canvas.role = "img";
  canvas.title = `The whole region, at ${counted(mosaic.perTile, "page")} per tile. The outlined pages are drawn below.`;
  canvas.onclick = (click) => choose(process.pid, region.start + mosaic.indexAt(click) * PAGE);
}

/** @param {Model} model @param {Scene} scene @param {ChoosePage} choose */
export function drawHeadings(model, scene, choose) {
  const { region, sides } = scene;
  byId("stage").dataset.sides = String(sides.length);
  if (!region) {
    byId("legend").replaceChildren();
    return;
  }
  const regions = sides.map((process) => regionIn(model, process, region));
  const headings = sides.map((process, side) => heading(model, scene, process, regions[side]));
  byId("legend").replaceChildren(...headings);
  if (!hasGrid(region)) return;

  sides.forEach((process, side) => {
    const canvas = el("canvas", "grid");
    headings[side].append(canvas);
    drawGrid(model, scene, process, regions[side], canvas, choose);
  });
}

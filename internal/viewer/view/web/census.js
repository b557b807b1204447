// Counts a region's pages, with the same terms as the program `heap`.
/** @import {Process, Region} from "view/types.js" */
/** @import {Model} from "view/model.js" */
import { PAGE } from "view/paging.js";
import { heapRegion } from "view/scene.js";
import { HEAP } from "view/space.js";

/** Related processes have different breaks, and so different heap regions. @param {Model} model @param {Process} process @param {Region} region */
export const regionIn = (model, process, region) => (region.name === HEAP ? heapRegion(model, process) : region);

/** Every page is resident, swapped or untouched. @param {Model} model @param {Process} process @param {Region} region */
export function census(model, process, region) {
  const pages = (region.end - region.start) / PAGE;
  let resident = 0;
  let swapped = 0;
  for (const [addr, entry] of model.space(process.space).pages) {
    if (addr < region.start || addr >= region.end) continue;
    if (entry.present) resident++;
    else swapped++;
  }
  return { pages, resident, swapped, untouched: pages - resident - swapped };
}

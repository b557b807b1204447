// One address space.
/** @import {Entry, Place, Region} from "view/types.js" */

export const HEAP = "[heap]";
export const STACK = "[stack]";

/** @param {Region} a @param {Region} b */
const alike = (a, b) => a.perm === b.perm && a.name === b.name && a.shared === b.shared;

export class Space {
  /** @type {Map<number, Region>} by start */
  regions = new Map();
  /** @type {Map<number, Entry>} by address */
  pages = new Map();
  /** @type {Map<string, number>} the frame of each page table, by tableKey */
  tables = new Map();
  /** @type {Map<number, Place>} of its quota, by index */
  places = new Map();

  /** @param {number} addr */
  regionAt(addr) {
    for (const region of this.regions.values()) {
      if (region.start <= addr && addr < region.end) return region;
    }
    return undefined;
  }

  /** The regions from the lowest up, with neighbours that are alike joined. */
  layout() {
    /** @type {Region[]} */
    const joined = [];
    const sorted = [...this.regions.values()].sort((a, b) => a.start - b.start);
    for (const region of sorted) {
      const last = joined.at(-1);
      if (last?.end === region.start && alike(last, region)) last.end = region.end;
      else joined.push({ ...region });
    }
    return joined;
  }
}

/** @param {Region} region */
export function regionName(region) {
  if (region.name) return region.name;
  return region.shared ? "shared memory" : "anonymous";
}

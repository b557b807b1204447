// The panels for the chosen page: its frame, the other pages that map that frame, and the page-table walk.
/** @import {Entry, Process, Scene} from "view/types.js" */
/** @import {Model} from "view/model.js" */
/** @import {Space} from "view/space.js" */
import { byId, el } from "view/dom.js";
import { counted, hex } from "view/format.js";
import { accessOf, ENTRIES_PER_TABLE, heapPage, INDEX_BITS, inHeap, PAGE, PAGE_BITS, pageDown, tableKey } from "view/paging.js";

const TABLE_NAMES = ["PT", "PD", "PDPT", "PML4"];
const MOST_UNFOLDED = 2;

/** @typedef {{inHeaps: string[], elsewhere: string[], count: number}} Sharers */

/** @param {Model} model @param {Process} process @param {number} addr */
function nameOf(model, process, addr) {
  const heap = model.heaps.get(process.space);
  const page = heap && inHeap(heap, addr) ? `page ${heapPage(heap, addr)}` : hex(addr);
  return `${page} of process ${process.pid}`;
}

/** Names every page with the same frame or slot. @param {Model} model @param {Entry} entry */
function sharersOf(model, entry) {
  const inHeaps = [];
  const elsewhere = [];
  const seen = new Set(); // after vfork, two processes share an address space
  for (const process of [...model.processes.values()].sort((a, b) => a.pid - b.pid)) {
    if (seen.has(process.space)) continue;
    seen.add(process.space);
    for (const [addr, other] of model.space(process.space).pages) {
      if (other.present !== entry.present || other.number !== entry.number) continue;
      const name = nameOf(model, process, addr);
      if (inHeap(model.heaps.get(process.space), addr)) inHeaps.push(name);
      else elsewhere.push(name);
    }
  }
  return { inHeaps, elsewhere, count: inHeaps.length + elsewhere.length };
}

/** A runtime maps many pages to the zero page. They are collapsed, so that the heap's stand out. @param {Sharers} sharers */
function listOf({ inHeaps, elsewhere }) {
  if (inHeaps.length === 0 || elsewhere.length <= MOST_UNFOLDED) return [`${[...inHeaps, ...elsewhere].join(", ")}.`];
  const summary = el("summary", "", `and ${elsewhere.length} outside the heap.`);
  return [`${inHeaps.join(", ")}, `, el("details", "", summary, ` ${elsewhere.join(", ")}.`)];
}

/** The kernel counts references only to private frames and swap slots. @param {Model} model @param {Entry} entry @param {number} count */
function describeLocation(model, entry, count) {
  const references = `which has ${counted(count, "reference")}`;
  const mapped = `mapped by ${counted(count, "page")}`;
  const frame = hex(entry.number);
  if (!entry.present) return `is in swap slot ${entry.number}, ${references}`;
  switch (model.frames.get(entry.number)?.use) {
    case undefined:
      return `maps the zero page, ${frame}, which is ${mapped}`;
    case "object":
      return `is in frame ${frame}, which belongs to a file or to shared memory, and is ${mapped}`;
    default:
      return `is in frame ${frame}, ${references}`;
  }
}

/** @param {Model} model @param {Scene} scene */
export function drawSharers(model, { process, addr }) {
  if (!process || addr === undefined) {
    byId("sharers").replaceChildren(
      el("span", "hint", "Choose a page, with a click or ↑ and ↓, to see which pages share its frame."),
    );
    return;
  }
  const space = model.space(process.space);
  const entry = space.pages.get(pageDown(addr));
  const name = el("b", "subject", nameOf(model, process, pageDown(addr)));
  if (!entry) {
    byId("sharers").replaceChildren(name, space.regionAt(addr) ? " is untouched, and has no frame." : " is not mapped.");
    return;
  }
  const sharers = sharersOf(model, entry);
  byId("sharers").replaceChildren(name, ` ${describeLocation(model, entry, sharers.count)}: `, ...listOf(sharers));
}

/** @param {Space} space @param {number} level @param {number} addr */
function describePTE(space, level, addr) {
  if (level > 1) {
    const next = space.tables.get(tableKey(level - 1, addr));
    return next === undefined ? "0: no table yet" : `next table is in frame ${hex(next)}`;
  }
  const entry = space.pages.get(pageDown(addr));
  if (!entry) return "0: an access causes a page fault";
  if (!entry.present) return `${entry.raw}: not present, in swap slot ${entry.number}`;
  return `frame ${hex(entry.number)}: ${accessOf(entry)}${entry.noExec ? ", no-execute" : ""}`;
}

/** @param {"th" | "td"} tag @param {string[]} cells */
const row = (tag, cells) => el("tr", "", ...cells.map((text) => el(tag, "", text)));

/** @param {Model} model @param {Scene} scene */
export function drawWalk(model, { process, addr }) {
  if (!process || addr === undefined) {
    byId("walk-title").textContent = "Page-table walk";
    byId("walk").replaceChildren(el("p", "hint", "Choose a page to follow its address through the four levels of page tables."));
    return;
  }
  const space = model.space(process.space);
  const table = el("table", "", row("th", ["Table", "In frame", "Bits", "Index", "Page-table entry (PTE)"]));
  for (let level = TABLE_NAMES.length; level > 0; level--) {
    const frame = space.tables.get(tableKey(level, addr));
    const lowBit = PAGE_BITS + INDEX_BITS * (level - 1);
    const index = Math.floor(addr / PAGE / ENTRIES_PER_TABLE ** (level - 1)) % ENTRIES_PER_TABLE;
    const home = frame === undefined ? "none" : hex(frame);
    const entry = frame === undefined ? "" : describePTE(space, level, addr);
    table.append(row("td", [TABLE_NAMES[level - 1], home, `${lowBit + INDEX_BITS - 1}–${lowBit}`, String(index), entry]));
  }
  byId("walk-title").textContent = `Page-table walk for ${hex(addr)} in process ${process.pid}`;
  byId("walk").replaceChildren(table);
}

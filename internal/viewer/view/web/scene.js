// Deciding what to show: which processes, which region, and which of its pages.
/** @import {Process, Region, Scene, Step} from "view/types.js" */
/** @import {Cursor} from "view/cursor.js" */
/** @import {Model} from "view/model.js" */
import { inHeap, PAGE, pageDown, pageUp } from "view/paging.js";
import { HEAP } from "view/space.js";

/** A region with no more pages than this is drawn whole. A larger one needs room for its grid, and has fewer rows. */
const MOST_ROWS = 16;
export const ROWS_UNDER_GRID = 8;
/** How many steps back to look for the place that a program last accessed. */
const LOOK_BACK = 500;
const NO_FAMILY = -1;

/**
 * @typedef {object} Choice What the user has asked for. The rest follows the event.
 * @property {number} [pid]
 * @property {number} [beside] a relative's pid
 * @property {number} [region] an address in it
 * @property {number} [near] an address to show in the rows
 * @property {number} [page]
 */

/** @param {Cursor} cursor @param {Step} step @param {Choice} choice @returns {Scene} */
export function sceneFor(cursor, step, choice) {
  const { model } = cursor.timeline;
  const process = model.processes.get(choice.pid ?? 0) ?? processOf(model, step);
  if (!process) {
    return { step, process, relatives: [], sides: [], region: undefined, rows: [], addr: undefined, eventPage: undefined };
  }
  const relatives = [...model.processes.values()].filter((p) => p.family === process.family && p.space !== process.space);
  relatives.sort((a, b) => a.pid - b.pid);

  const inFamily = [process, ...relatives].some((p) => p.space === step.event.space);
  const eventAddr = inFamily ? step.addr : undefined;
  const followed = followedAddress(cursor, step, process, eventAddr);
  const region = regionAt(model, process, choice.region ?? choice.near ?? followed);
  const rows = rowsOf(region, choice.near ?? followed);
  const addr = choice.page !== undefined && rows.includes(choice.page) ? choice.page : eventAddr;

  const beside = relatives.find((p) => p.pid === choice.beside) ?? nearestRelative(model, step, process, relatives);
  const sides = beside ? [process, beside].sort((a, b) => a.pid - b.pid) : [process];
  const eventPage = eventAddr === undefined ? undefined : pageDown(eventAddr);
  return { step, process, relatives, sides, region, rows, addr, eventPage };
}

/** Returns the process whose memory an event changed, which need not be the running one. @param {Model} model @param {Step} step */
function processOf(model, step) {
  const running = model.processes.get(step.event.pid ?? 0);
  if (running && running.space === step.event.space) return running;
  const all = [...model.processes.values()];
  const owner = all.find((p) => p.space === step.event.space);
  const isLoading = !owner && step.event.event === "fault"; // exec is filling an address space that no process has yet
  if (isLoading) return { pid: step.event.pid ?? 0, name: "", space: step.event.space ?? 0, parent: 0, family: NO_FAMILY };
  return owner ?? running ?? model.processes.get(step.process?.parent ?? 0) ?? all.at(0);
}

/** @param {Model} model @param {Step} step @param {Process} process @param {Process[]} relatives */
function nearestRelative(model, step, process, relatives) {
  const page = pageDown(step.addr ?? 0);
  /** @param {Process} p */
  const hasOldFrame = (p) => step.oldFrame !== undefined && model.space(p.space).pages.get(page)?.number === step.oldFrame;
  const parent = relatives.find((p) => p.pid === process.parent);
  return (
    relatives.find((p) => p.pid === step.event.child) ??
    (parent && hasOldFrame(parent) ? parent : relatives.find(hasOldFrame)) ??
    parent ??
    relatives.at(-1)
  );
}

/**
 * Returns the event's address. For an event without one, such as fork, returns the data address that the family last used.
 * @param {Cursor} cursor @param {Step} step @param {Process} process @param {number | undefined} eventAddr
 * @returns {number | undefined} undefined for the start of the heap
 */
function followedAddress(cursor, step, process, eventAddr) {
  if (eventAddr !== undefined && step.area !== "none") return eventAddr;
  const space = cursor.timeline.model.space(process.space);
  for (let i = cursor.index; i >= Math.max(cursor.index - LOOK_BACK, 0); i--) {
    const { event, addr, area, process: ran } = cursor.steps[i];
    if (ran?.family !== process.family) continue;
    if (event.call === "brk") return undefined;
    const isData = area === "heap" || area === "anonymous";
    if (isData && addr !== undefined && space.regionAt(addr)) return addr;
  }
  return undefined;
}

/** The heap is a region even while it has no pages. @param {Model} model @param {Process} process @returns {Region} */
export function heapRegion(model, process) {
  const { first = 0, brk = 0 } = model.heaps.get(process.space) ?? {};
  return { start: pageUp(first), end: pageUp(brk), perm: "rw-", name: HEAP, shared: false };
}

/** A process's regions, from the lowest up. @param {Model} model @param {Process} process */
export function regionsOf(model, process) {
  const layout = model.space(process.space).layout();
  const others = layout.filter((region) => region.name !== HEAP);
  return [heapRegion(model, process), ...others].sort((a, b) => a.start - b.start);
}

/** @param {Model} model @param {Process} process @param {number | undefined} addr */
function regionAt(model, process, addr) {
  const heap = heapRegion(model, process);
  if (addr === undefined || inHeap(model.heaps.get(process.space), addr)) return heap;
  return regionsOf(model, process).find((region) => region.start <= addr && addr < region.end) ?? heap;
}

/** @param {Region} region */
export const hasGrid = (region) => region.end - region.start > MOST_ROWS * PAGE;

/** Rows are shown in fixed groups, so that a page keeps its position. @param {Region} region @param {number | undefined} addr */
function rowsOf(region, addr) {
  const count = hasGrid(region) ? ROWS_UNDER_GRID : MOST_ROWS;
  const groupSize = count * PAGE;
  const offset = addr !== undefined && region.start <= addr && addr < region.end ? addr - region.start : 0;
  const start = region.start + Math.floor(offset / groupSize) * groupSize;
  const rows = [];
  for (let page = start; page < region.end && rows.length < count; page += PAGE) rows.push(page);
  return rows;
}

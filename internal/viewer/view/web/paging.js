// Pages and page-table entries, as in Intel SDM volume 3A, section 4.5.
/** @import {Entry, Heap} from "view/types.js" */

export const PAGE = 4096;
export const PAGE_BITS = 12;
export const INDEX_BITS = 9;
export const ENTRIES_PER_TABLE = 512;

const PRESENT = 1n << 0n;
const WRITABLE = 1n << 1n;
const USER = 1n << 2n;
const NO_EXEC = 1n << 63n;
const NUMBER_MASK = (1n << 40n) - 1n;

/** @param {number} addr */
export const pageDown = (addr) => Math.floor(addr / PAGE) * PAGE;

/** @param {number} addr */
export const pageUp = (addr) => Math.ceil(addr / PAGE) * PAGE;

/** @param {string} raw @returns {Entry} */
export function parseEntry(raw) {
  const bits = BigInt(raw);
  return {
    raw,
    present: (bits & PRESENT) !== 0n,
    writable: (bits & WRITABLE) !== 0n,
    user: (bits & USER) !== 0n,
    noExec: (bits & NO_EXEC) !== 0n,
    number: Number((bits >> BigInt(PAGE_BITS)) & NUMBER_MASK),
  };
}

/** @param {Entry} entry */
export function accessOf(entry) {
  if (!entry.user) return "no access";
  return entry.writable ? "writable" : "read-only";
}

/** Names the table of a level, from 1 to 4, that covers an address. @param {number} level @param {number} addr */
export const tableKey = (level, addr) => `${level}:${Math.floor(addr / PAGE / ENTRIES_PER_TABLE ** level)}`;

/** Whether an address is in one of the heap's whole pages. @param {Heap | undefined} heap @param {number} addr */
export const inHeap = (heap, addr) => heap !== undefined && pageUp(heap.first) <= addr && addr < pageUp(heap.brk);

/** Counts from the first whole page, as the program `heap` does. @param {Heap} heap @param {number} addr */
export const heapPage = (heap, addr) => (pageDown(addr) - pageUp(heap.first)) / PAGE;

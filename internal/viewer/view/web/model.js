// The state of memory, made by replaying a trace's changes. Package replay does the same in Go.
/** @import {Change, Entry, Frame, Heap, PageState, Process, Quota} from "view/types.js" */
import { num } from "view/format.js";
import { Journal } from "view/journal.js";
import { parseEntry, tableKey } from "view/paging.js";
import { Space } from "view/space.js";

/** A placeholder for an address space that has been freed. Nothing edits it. */
const NO_SPACE = new Space();

export class Model {
  journal = new Journal();
  /** @type {Map<number, Process>} */
  processes = new Map();
  /** @type {Map<number, Space>} */
  spaces = new Map();
  /** @type {Map<number, Heap>} by space */
  heaps = new Map();
  /** @type {Map<number, Quota>} by space */
  quotas = new Map();
  /** @type {Map<number, Frame>} those in use */
  frames = new Map();
  /** @type {Map<number, number>} how many PTEs map each frame */
  mappers = new Map();
  /** @type {Map<number, "spared" | "chosen">} what the clock decided about each frame since the frame was last allocated */
  verdicts = new Map();
  /** @type {Map<"frame", number>} where the clock hand is; a map, so that the journal can edit it */
  hand = new Map();

  // These cover the whole trace, so that the picture does not move from step to step.
  lowestFrame = Number.POSITIVE_INFINITY;
  highestFrame = 0;
  hasClock = false;

  /** @param {number | undefined} id */
  space(id) {
    return this.spaces.get(id ?? 0) ?? NO_SPACE;
  }

  /** @param {Entry | undefined} entry @returns {PageState} */
  stateOf(entry) {
    if (!entry) return "untouched";
    if (!entry.present) return "swapped";
    if (!this.frames.has(entry.number)) return "zeros"; // the zero page is the only frame that the trace never reports
    return (this.mappers.get(entry.number) ?? 0) > 1 ? "shared" : "resident";
  }

  /** Ignores unknown kinds of change, as the trace format requires. @param {Change} change */
  apply(change) {
    const { journal } = this;
    const id = change.space ?? 0;
    const addr = num(change.addr);
    const end = num(change.end);
    switch (change.op) {
      case "frame":
        return this.#setFrame(change);
      case "entry":
        return this.#setEntry(this.#open(id), addr, change.entry ? parseEntry(change.entry) : undefined);
      case "region": {
        const region = { start: addr, end, perm: change.perm ?? "", name: change.name ?? "", shared: change.shared ?? false };
        this.#unmap(this.#open(id), addr, end);
        return journal.set(this.space(id).regions, addr, region);
      }
      case "unmap":
        return this.#unmap(this.#open(id), addr, end);
      case "heap":
        return journal.set(this.heaps, id, { first: addr, brk: end, limit: num(change.limit) });
      case "gone":
        journal.set(this.heaps, id, undefined);
        journal.set(this.quotas, id, undefined);
        return journal.set(this.spaces, id, undefined);
      case "quota":
        return this.#setQuota(id, change);
      case "place":
        return journal.set(this.#open(id).places, change.index ?? 0, { addr, accessed: change.accessed ?? false });
      case "chance":
      case "hand":
        journal.set(this.verdicts, change.frame ?? 0, change.op === "hand" ? "chosen" : "spared");
        return this.#moveHand(change.frame ?? 0);
      case "hand-at":
        return this.#moveHand(change.frame ?? 0);
    }
  }

  /** Returns an address space to edit, and creates it at first use, since the trace does not announce it. @param {number} id */
  #open(id) {
    if (!this.spaces.has(id)) this.journal.set(this.spaces, id, new Space());
    return this.space(id);
  }

  /** @param {Change} change */
  #setFrame(change) {
    const { frame = 0, use = "free", space = 0, level = 0 } = change;
    const old = this.frames.get(frame);
    if (old?.use === "table") this.journal.set(this.space(old.space).tables, old.table, undefined);
    this.#noteFrame(frame);
    if (use === "free") {
      this.journal.set(this.frames, frame, undefined);
      return;
    }
    const table = use === "table" ? tableKey(level, num(change.addr)) : "";
    if (table && space) this.journal.set(this.#open(space).tables, table, frame);
    this.journal.set(this.frames, frame, { use, space, table });
    this.journal.set(this.verdicts, frame, undefined);
  }

  /** @param {number} frame */
  #noteFrame(frame) {
    this.lowestFrame = Math.min(this.lowestFrame, frame);
    this.highestFrame = Math.max(this.highestFrame, frame);
  }

  /** @param {Space} space @param {number} addr @param {Entry | undefined} entry */
  #setEntry(space, addr, entry) {
    const old = space.pages.get(addr);
    if (old?.present) this.#countMapper(old.number, -1);
    if (entry?.present) this.#countMapper(entry.number, +1);
    this.journal.set(space.pages, addr, entry);
  }

  /** @param {number} frame @param {number} more */
  #countMapper(frame, more) {
    const count = (this.mappers.get(frame) ?? 0) + more;
    this.journal.set(this.mappers, frame, count > 0 ? count : undefined);
  }

  /** @param {Space} space @param {number} start @param {number} end */
  #unmap(space, start, end) {
    const touched = [...space.regions.values()].filter((region) => region.start < end && start < region.end);
    for (const region of touched) {
      const below = region.start < start ? { ...region, end: start } : undefined;
      this.journal.set(space.regions, region.start, below);
      if (region.end > end) this.journal.set(space.regions, end, { ...region, start: end });
    }
  }

  /** @param {number} id @param {Change} change */
  #setQuota(id, { name = "", count = 0, index = 0 }) {
    this.journal.set(this.quotas, id, count > 0 ? { policy: name, count, hand: index } : undefined);
    this.hasClock ||= count > 0;
  }

  /** @param {number} frame */
  #moveHand(frame) {
    this.journal.set(this.hand, "frame", frame);
    this.#noteFrame(frame);
    this.hasClock = true;
  }
}

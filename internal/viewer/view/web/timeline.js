// The events that a page holds, each replayed once into the model.
/** @import {Change, Command, Opening, Step, Stop, TraceEvent} from "view/types.js" */
import { num } from "view/format.js";
import { Model } from "view/model.js";
import { isRemark, pageNamedIn } from "view/notes.js";
import { inHeap, PAGE, pageDown, pageUp } from "view/paging.js";
import { STACK } from "view/space.js";
import { StartUps } from "view/startup.js";

const CALLS_ON_AN_ADDRESS = ["munmap", "mprotect", "madvise", "msync", "mlock", "munlock"];

export class Timeline {
  model = new Model();
  /** @type {Step[]} */
  steps = [];
  /** @type {Stop | undefined} */
  stop;
  /** @type {Command | undefined} the latest, until its process exits */
  command;
  /** @type {Change[][]} changes that have come ahead of their event */
  parts = [];
  /** @type {Step["sweep"]} */
  #sweep;
  #startUps = new StartUps();

  /** @param {Opening} opening */
  constructor({ start, first, processes, command }) {
    this.start = start;
    this.first = first;
    this.command = command.text ? command : undefined;
    for (const process of processes ?? []) this.model.processes.set(process.pid, process);
  }

  /** Sets up memory as it was before the first event. @param {Change[]} changes */
  restore(changes) {
    for (const change of changes) this.model.apply(change);
  }

  /** Puts the model just after a step. @param {Step} step */
  seek(step) {
    this.model.journal.seek(step.edits);
  }

  /** @param {TraceEvent} event */
  add(event) {
    const { model } = this;
    const { pid = 0, space = 0, text = "" } = event;
    const changes = event.changes ?? this.parts.splice(0).flat();
    model.journal.seek(model.journal.end);
    const process = model.processes.get(pid);
    const heapBefore = model.heaps.get(space);
    const number = this.first + this.steps.length;

    const oldFrame = this.#replay(event, changes);
    event.changes = undefined; // the journal has them now
    this.#trackSweep(changes);
    this.#trackProcesses(event, number);
    if (event.event === "note" && !isRemark(text)) this.command = { pid, text };

    const addr = this.#addressOf(event);
    const area = this.#areaAt(space, addr);
    const { command } = this;
    const edits = model.journal.end;
    const step = { event, number, edits, process, heapBefore, command, addr, area, oldFrame, sweep: this.#sweep, startUp: false };
    this.steps.push(step);
    this.#startUps.see(step);
    if (event.event === "exit" && command?.pid === pid) this.command = undefined;
  }

  /**
   * Applies the changes, and returns the frame that a faulting page mapped before the fault.
   * @param {TraceEvent} event @param {Change[]} changes
   */
  #replay(event, changes) {
    const page = pageDown(num(event.addr));
    let oldFrame;
    for (const change of changes) {
      const isOwnEntry = change.op === "entry" && change.space === event.space && num(change.addr) === page;
      const old = isOwnEntry ? this.model.space(event.space).pages.get(page) : undefined;
      if (old?.present) oldFrame = old.number;
      this.model.apply(change);
    }
    return oldFrame;
  }

  /** @param {Change[]} changes */
  #trackSweep(changes) {
    const spared = changes.filter((change) => change.op === "chance").length;
    const chosen = changes.filter((change) => change.op === "hand").length;
    if (spared + chosen === 0) return;
    // A page that needs no write to swap is evicted at once, so one sweep may be spread over several evictions.
    const soFar = this.steps.at(-1)?.event.event === "evict" ? this.#sweep : undefined;
    this.#sweep = { spared: spared + (soFar?.spared ?? 0), chosen: chosen + (soFar?.chosen ?? 0) };
  }

  /** @param {TraceEvent} event @param {number} number */
  #trackProcesses(event, number) {
    const { journal, processes } = this.model;
    const { pid = 0, space = 0, child = 0, child_space = 0, path = "" } = event;
    const { name = "", parent = 0, family = 0 } = processes.get(pid) ?? {};
    switch (event.event) {
      case "exec":
        return journal.set(processes, pid, { pid, name: path.slice(path.lastIndexOf("/") + 1), space, parent, family: number });
      case "fork":
        return journal.set(processes, child, { pid: child, name, space: child_space, parent: pid, family });
      case "exit":
        return journal.set(processes, pid, undefined);
    }
  }

  /** @param {TraceEvent} event */
  #addressOf(event) {
    if (!event.space) return undefined; // an evicted object's addr is an offset
    if (event.event === "note") {
      const heap = this.model.heaps.get(event.space);
      const page = pageNamedIn(event.text ?? "");
      if (!heap || page === undefined) return undefined;
      const addr = pageUp(heap.first) + page * PAGE;
      return inHeap(heap, addr) ? addr : undefined;
    }
    if (event.event !== "call") return event.addr === undefined ? undefined : num(event.addr);
    if (event.errno) return undefined;
    if (event.call === "mmap" || event.call === "mremap") return num(event.result);
    return CALLS_ON_AN_ADDRESS.includes(event.call ?? "") ? num(event.args?.[0]) : undefined;
  }

  /** @param {number} space @param {number | undefined} addr @returns {Step["area"]} */
  #areaAt(space, addr) {
    if (addr === undefined) return "none";
    if (inHeap(this.model.heaps.get(space), addr)) return "heap";
    const region = this.model.space(space).regionAt(addr);
    if (!region) return "none";
    if (region.name === STACK) return "stack";
    return region.name.startsWith("/") ? "file" : "anonymous";
  }
}

// A caption for each event. The model must hold the state just after that event.
/** @import {Step} from "view/types.js" */
/** @import {Model} from "view/model.js" */
import { explainCall } from "view/explain-call.js";
import { hex, num } from "view/format.js";
import { parseNote } from "view/notes.js";
import { heapPage, pageDown } from "view/paging.js";
import { regionName, STACK } from "view/space.js";

/** @type {Record<string, string>} */
const VERBS = { read: "read", write: "wrote to", execute: "ran code in" };

/** @param {Step} step */
function subject({ process, event }) {
  if (process?.name) return `${process.name} (process ${event.pid})`;
  return event.pid ? `The kernel, loading process ${event.pid},` : "The kernel";
}

/** Names the page that an event is about. @param {Model} model @param {Step} step */
function pageName(model, { event, area }) {
  const addr = num(event.addr);
  const heap = model.heaps.get(event.space ?? 0);
  if (heap && area === "heap") return `heap page ${heapPage(heap, addr)}`;
  const region = model.space(event.space).regionAt(addr);
  return region
    ? `the page at ${hex(pageDown(addr))} (${regionName(region).replace(STACK, "stack")})`
    : `the page at ${hex(pageDown(addr))}`;
}

/** @param {Model} model @param {Step} step */
function howServed(model, { event, oldFrame }) {
  const entry = model.space(event.space).pages.get(pageDown(num(event.addr)));
  const frame = entry?.present ? `frame ${hex(entry.number)}` : "a frame";
  switch (event.served) {
    case "zero-filled":
      if (oldFrame !== undefined) return `It mapped the read-only zero page, so the kernel allocated ${frame} for it.`;
      return `This was the first access, so the kernel allocated ${frame} and filled it with zeros.`;
    case "zero-page":
      return "The page has never been written, so the kernel maps it read-only to the shared zero page.";
    case "mapped":
      return `The page was already in ${frame}, so the kernel only set its page-table entry.`;
    case "read-in":
      return `The kernel read the page from disk into ${frame}.`;
    case "swapped-in":
      return `The kernel read the page from swap into ${frame}.`;
    case "swap-cache":
      return `Another process had already read the page from swap, so the kernel found it in the swap cache and mapped ${frame}.`;
    case "copied":
      if (oldFrame === undefined) return `Copy-on-write: the file's page was not mapped yet, and was copied to ${frame}.`;
      return `Copy-on-write: frame ${hex(oldFrame)} was copied to ${frame}, which is private.`;
    case "reused":
      return `No other process shares ${frame} now, so the page became writable without a copy.`;
    case "spurious":
      return "The page-table entry already allowed this access, so the kernel had nothing to do.";
    default:
      return "";
  }
}

/** @param {Model} model @param {Step} step */
function explainEviction(model, step) {
  const { space, frame = 0, slot } = step.event;
  const page = space ? pageName(model, step) : "a page of a file or of shared memory";
  const fate =
    slot === undefined ? "A boot disk has a copy, so nothing was written to swap." : `The page is now in swap slot ${slot}.`;
  return `The kernel evicted ${page}, to free frame ${hex(frame)}. ${fate}`;
}

/** @param {Model} model @param {Step} step */
function explainShootdown(model, step) {
  const { cpu = 0, stopped = [] } = step.event;
  const others = stopped.length === 1 ? `CPU ${stopped[0]}` : `CPUs ${new Intl.ListFormat("en").format(stopped.map(String))}`;
  return `TLB shootdown: CPU ${cpu} is about to change ${pageName(model, step)}, so it interrupts ${others}, whose TLB may hold the old page-table entry.`;
}

/** @param {Step} step */
function explainNote(step) {
  const { command, comment } = parseNote(step.event.text ?? "");
  return command ? `${subject(step)} runs the command “${command}”.` : comment;
}

/** @param {Model} model @param {Step} step */
export function explain(model, step) {
  const { event } = step;
  const who = subject(step);
  const verb = VERBS[event.access ?? "read"] ?? "touched";
  switch (event.event) {
    case "call":
      return `${who} ${explainCall(step, model.heaps.get(event.space ?? 0))}`;
    case "fault":
      return `${who} ${verb} ${pageName(model, step)}, causing a page fault. ${howServed(model, step)}`;
    case "bad-fault":
      return `${who} ${verb} ${hex(num(event.addr))}, ${event.reason}. The kernel sends the process a signal.`;
    case "evict":
      return explainEviction(model, step);
    case "second-chance":
      return `The kernel needs a frame. The clock hand finds that ${pageName(model, step)} was accessed, so it clears the accessed bit and moves on: the page gets a second chance.`;
    case "shootdown":
      return explainShootdown(model, step);
    case "wait":
      return `Thread ${event.thread} must wait for a disk ${event.reason}, so it sleeps and other threads can run.`;
    case "wake":
      return `Thread ${event.thread} has been woken, and no longer waits for the disk.`;
    case "disk-write":
      return `The file system writes ${event.size} bytes to the disk, at offset ${event.offset ?? 0}.`;
    case "disk-flush":
      return "The file system asks the disk to make every earlier write permanent.";
    case "commit":
      return `The journal has committed a transaction of ${event.blocks} blocks.`;
    case "note":
      return explainNote(step);
    case "fork":
      if (event.space === event.child_space) {
        return `${who} started process ${event.child}, which shares its parent's address space until it calls exec or exits.`;
      }
      return `${who} forked process ${event.child}. Parent and child share each private frame, read-only, until one of them writes to it (copy-on-write).`;
    case "exec":
      return `Process ${event.pid} called exec, and now runs ${event.path} in a new address space with an empty heap.`;
    case "exit":
      return `${who} ended with status ${event.status ?? 0}, and the kernel released its memory.`;
    case "end":
      return `The machine stopped with status ${event.status ?? 0}.`;
    default:
      return `${who}: ${event.event}.`;
  }
}

// A caption for each event. The model must be just after it.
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
      if (oldFrame !== undefined) return `The frame of zeros is read-only, so the page got its own: ${frame}.`;
      return `It was untouched, so it got ${frame}, filled with zeros.`;
    case "zero-page":
      return "Nobody has written to it, so it maps the kernel's one frame of zeros, read-only.";
    case "mapped":
      return `Its contents were in ${frame} already, so it only needed an entry.`;
    case "read-in":
      return `Its contents were read from a disk into ${frame}.`;
    case "swapped-in":
      return `It was in swap, and was read back into ${frame}.`;
    case "copied":
      if (oldFrame === undefined) return `Copy-on-write: the file's page, not yet mapped, was copied to ${frame}.`;
      return `Copy-on-write: frame ${hex(oldFrame)} was copied to ${frame}, which is its own.`;
    case "reused":
      return `Nobody else has ${frame} any more, so it became writable without a copy.`;
    case "spurious":
      return "The entry already allowed that, so there was nothing to do.";
    default:
      return "";
  }
}

/** @param {Model} model @param {Step} step */
function explainEviction(model, step) {
  const { space, frame = 0, slot } = step.event;
  const page = space ? pageName(model, step) : "a page of a file or of shared memory";
  const fate = slot === undefined ? "A boot disk has a copy, so it was just dropped." : `It is now in swap slot ${slot}.`;
  return `The kernel evicted ${page}, to free frame ${hex(frame)}. ${fate}`;
}

/** @param {Model} model @param {Step} step */
function explainShootdown(model, step) {
  const { cpu = 0, stopped = [] } = step.event;
  const others = stopped.length === 1 ? `CPU ${stopped[0]}` : `CPUs ${new Intl.ListFormat("en").format(stopped.map(String))}`;
  return `TLB shootdown: CPU ${cpu} is about to change ${pageName(model, step)}, so it interrupts ${others}, which may have the old entry.`;
}

/** @param {Step} step */
function explainNote(step) {
  const { command, comment } = parseNote(step.event.text ?? "");
  return command ? `${subject(step)} starts on “${command}”.` : comment;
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
      return `${who} ${verb} ${pageName(model, step)}, and faulted. ${howServed(model, step)}`;
    case "bad-fault":
      return `${who} ${verb} ${hex(num(event.addr))}, ${event.reason}. It gets a signal.`;
    case "evict":
      return explainEviction(model, step);
    case "second-chance":
      return `A frame is needed. The hand finds that ${pageName(model, step)} was used, so it clears the accessed bit and passes on: a second chance.`;
    case "shootdown":
      return explainShootdown(model, step);
    case "note":
      return explainNote(step);
    case "fork":
      if (event.space === event.child_space) {
        return `${who} started process ${event.child}, which borrows its address space until it calls exec or exits.`;
      }
      return `${who} forked process ${event.child}. The two share every private frame, read-only, until one writes.`;
    case "exec":
      return `Process ${event.pid} became ${event.path}, in a new address space with an empty heap.`;
    case "exit":
      return `${who} ended with status ${event.status ?? 0}, and gave up its memory.`;
    case "end":
      return `The machine stopped with status ${event.status ?? 0}.`;
    default:
      return `${who}: ${event.event}.`;
  }
}

// The caption of a system call, after the name of its caller.
/** @import {Heap, Step} from "view/types.js" */
import { counted, hex, num, size } from "view/format.js";
import { isLimitCall, setsBreak } from "view/kinds.js";
import { PAGE, pageUp } from "view/paging.js";

/** @param {Step} step */
function explainBrk(step) {
  const { event, heapBefore } = step;
  if (!setsBreak(step)) return `asked where the break is: ${event.result}.`;
  if (event.cause) {
    const how = event.errno ? ` with ${event.errno}` : ", which its libc reports as success";
    return `asked for the break at ${event.args?.[0]}, and was refused${how}: ${event.reason}.`;
  }
  const now = num(event.result);
  if (!heapBefore) return `set the break to ${hex(now)}.`;
  if (now === heapBefore.brk) return `set the break to ${hex(now)}, where it was already.`;

  const moved = `moved the break ${now > heapBefore.brk ? "up" : "down"} by ${size(Math.abs(now - heapBefore.brk))}, to ${hex(now)}.`;
  const pages = (pageUp(now) - pageUp(heapBefore.brk)) / PAGE;
  if (pages > 0) return `${moved} That reserves ${counted(pages, "page")}, and takes no frames.`;
  if (pages < 0) return `${moved} That gives back ${counted(-pages, "page")}, with any frames that they had.`;
  return `${moved} It is still in the same page.`;
}

/** @param {Heap | undefined} before @param {Heap | undefined} after */
function explainLimit(before, after) {
  const changed = (before?.limit ?? 0) !== (after?.limit ?? 0);
  const did = changed ? "changed its data limit" : "read or set a limit";
  return after?.limit ? `${did}. The break may go up to ${hex(after.limit)}.` : `${did}. The heap has none.`;
}

/** @param {Step} step @param {Heap | undefined} heap */
export function explainCall(step, heap) {
  const { call, args = [], errno, result = "0" } = step.event;
  const asWritten = `${call}(${args.join(", ")})`;
  const length = size(num(args[1]));
  if (call === "brk") return explainBrk(step);
  if (errno) return `called ${asWritten}, which failed with ${errno}.`;
  if (isLimitCall(step)) return explainLimit(step.heapBefore, heap);
  switch (call) {
    case "mmap":
      return `mapped ${length} at ${result}. No page arrives until it is touched.`;
    case "munmap":
      return `unmapped ${length} at ${args[0]}, giving back its frames, slots and charge.`;
    case "mprotect":
      return `changed the permissions of ${length} at ${args[0]}.`;
    case "prctl":
      return "chose a dialect of brk.";
    default:
      return `called ${asWritten}, which returned ${result}.`;
  }
}

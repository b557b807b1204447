// The caption of a system call. It follows the name of the calling process.
/** @import {Heap, Step} from "view/types.js" */
import { counted, hex, num, size } from "view/format.js";
import { isLimitCall, setsBreak } from "view/kinds.js";
import { PAGE, pageUp } from "view/paging.js";

/** @param {Step} step */
function explainBrk(step) {
  const { event, heapBefore } = step;
  if (!setsBreak(step)) return `asked for the current break, which is ${event.result}.`;
  if (event.cause) {
    const how = event.errno ? ` with ${event.errno}` : ", which its libc reports as success";
    return `asked to move the break to ${event.args?.[0]}, and was refused${how}: ${event.reason}.`;
  }
  const now = num(event.result);
  if (!heapBefore) return `set the break to ${hex(now)}.`;
  if (now === heapBefore.brk) return `set the break to ${hex(now)}, which is where it already was.`;

  const moved = `moved the break ${now > heapBefore.brk ? "up" : "down"} by ${size(Math.abs(now - heapBefore.brk))}, to ${hex(now)}.`;
  const pages = (pageUp(now) - pageUp(heapBefore.brk)) / PAGE;
  if (pages > 0) return `${moved} This reserves ${counted(pages, "page")}, but allocates no frames.`;
  if (pages < 0) return `${moved} This unmaps ${counted(-pages, "page")}, and frees any frames that no other process shares.`;
  return `${moved} The break is still in the same page.`;
}

/** @param {Heap | undefined} before @param {Heap | undefined} after */
function explainLimit(before, after) {
  const changed = (before?.limit ?? 0) !== (after?.limit ?? 0);
  const did = changed ? "changed its data limit" : "read or set a limit";
  return after?.limit ? `${did}. The break may go up to ${hex(after.limit)}.` : `${did}. The heap has no limit.`;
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
      return `mapped ${length} at ${result}. Each page gets a frame only when it is first accessed.`;
    case "munmap":
      return `unmapped ${length} at ${args[0]}, which releases its frames, swap slots and committed memory.`;
    case "mprotect":
      return `changed the permissions of ${length} at ${args[0]}.`;
    case "prctl":
      return "chose a dialect: the system whose brk rules it follows.";
    default:
      return `called ${asWritten}, which returned ${result}.`;
  }
}

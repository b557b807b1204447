// The kinds of event that the user can jump to, and the filters that choose which events are steps.
/** @import {Step} from "view/types.js" */
import { num } from "view/format.js";

/** @param {Step} step */
export const isLimitCall = ({ event }) => event.call === "setrlimit" || event.call === "prlimit64";

/** A brk that does more than ask where the break is. @param {Step} step */
export const setsBreak = ({ event }) => event.call === "brk" && num(event.args?.[0]) !== 0;

/** @param {Step} step */
function isRefusal({ event }) {
  const outOfMemory = event.errno === "ENOMEM" || event.errno === "EAGAIN";
  return event.cause !== undefined || outOfMemory || event.event === "bad-fault";
}

/** Whether the cause was the machine's commit limit, and not a limit on one process. @param {Step} step */
export const isShortage = ({ event }) => event.cause?.startsWith("swap-") ?? false;

/** @type {Record<string, (step: Step) => boolean>} */
export const LANDMARKS = {
  fork: ({ event }) => event.event === "fork",
  copy: ({ event }) => event.served === "copied",
  eviction: ({ event }) => event.event === "evict",
  refusal: isRefusal,
  brk: ({ event }) => event.call === "brk",
  shootdown: ({ event }) => event.event === "shootdown",
};

/** Leaves out what the runtime of a program such as `heap` does for itself. @param {Step} step */
function isHeapStory(step) {
  if (step.startUp) return false;
  switch (step.event.event) {
    case "note":
    case "fork":
    case "exit":
    case "bad-fault":
      return true;
    case "wait":
    case "wake":
    case "disk-write":
    case "disk-flush":
    case "commit":
      return false;
    case "call":
      return setsBreak(step) || isLimitCall(step);
    default:
      return step.area === "heap";
  }
}

/** @type {Record<string, (step: Step) => boolean>} */
export const FILTERS = {
  all: () => true,
  program: (step) => !step.startUp,
  heap: isHeapStory,
};

/** Whether the viewer may open at this step. @param {Step} step */
export function isOfInterest(step) {
  const kind = step.event.event;
  return kind === "note" || kind === "fork" || kind === "evict" || setsBreak(step) || isRefusal(step);
}

// Decides which events are a program's start-up. The trace does not say, so this uses heuristics.
//
// A program's first note, or its first move of the break, is a sign that start-up has ended. glibc moves the break for its own
// use, but gives a later sign: it makes its relocated data read-only just before main. Until there is a sign, only the page
// faults that read in the program's files count as start-up.
/** @import {Step} from "view/types.js" */
import { num } from "view/format.js";
import { LANDMARKS, setsBreak } from "view/kinds.js";

/** A sign that comes later than this is part of the program's work. Go's runtime takes about 700 events. */
const LONGEST_START_UP = 1500;
const PROT_READ = 1;

/** @param {Step} step */
const sealsRelocations = ({ event, area }) => event.call === "mprotect" && area === "file" && num(event.args?.[2]) === PROT_READ;

/** @param {Step} step */
const isOwnWork = (step) => LANDMARKS.fork(step) || LANDMARKS.refusal(step) || step.event.event === "exit";

export class StartUps {
  /** @type {Map<number, {steps: Step[], hadSign: boolean}>} the processes that may still be starting */
  #starting = new Map();

  /** Marks this step, and perhaps earlier ones. @param {Step} step */
  see(step) {
    const { event: kind, pid = 0 } = step.event;
    if (kind === "exec") {
      this.#starting.set(pid, { steps: [], hadSign: false });
      return;
    }
    if (kind === "fault" && step.process?.space !== step.event.space) {
      step.startUp = true; // the kernel is filling the address space that exec is about to use
      return;
    }
    const start = this.#starting.get(pid);
    if (!start || kind === "evict") return;

    const isSign = kind === "note" || (setsBreak(step) && !start.hadSign) || sealsRelocations(step);
    if (isSign) {
      for (const earlier of start.steps) earlier.startUp = true;
      start.hadSign = true;
    }
    step.startUp = sealsRelocations(step) || (kind === "fault" && step.area === "file");
    start.steps.push(step);
    if (kind === "note" || isOwnWork(step) || start.steps.length > LONGEST_START_UP) this.#starting.delete(pid);
  }
}

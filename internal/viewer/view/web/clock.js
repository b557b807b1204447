// The page replacement panel. It shows the clock of a heap's quota of frames, or else the clock for all of RAM.
/** @import {Scene} from "view/types.js" */
/** @import {Model} from "view/model.js" */
import { byId, el } from "view/dom.js";
import { machineClock } from "view/machine-clock.js";
import { quotaClock } from "view/quota-clock.js";

/** @param {Model} model @param {Scene} scene */
function clockFor(model, { step, process }) {
  const space = process?.space ?? 0;
  const quota = model.quotas.get(space);
  const heap = model.heaps.get(space);
  const handAt = model.hand.get("frame");
  const byMachine = step.event.event === "evict" && model.verdicts.get(step.event.frame ?? 0) === "chosen";
  if (quota && heap && !byMachine) return quotaClock(model, step, space, quota, heap);
  if (handAt !== undefined) return machineClock(model, step, handAt);
  return { title: "Clock algorithm", parts: [el("p", "hint", "There are enough free frames, so the clock has not run.")] };
}

/** @param {Model} model @param {Scene} scene */
export function drawClock(model, scene) {
  const { title, parts } = clockFor(model, scene);
  byId("clock-title").textContent = title;
  byId("clock").replaceChildren(...parts);
}

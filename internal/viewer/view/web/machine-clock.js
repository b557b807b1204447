// The clock algorithm over all of RAM. The CPU sets accessed bits without telling the kernel, so the trace has only the values
// that the clock hand found.
/** @import {Step} from "view/types.js" */
/** @import {Model} from "view/model.js" */
import { face, hand, pointAt } from "view/dial.js";
import { el, key, shape } from "view/dom.js";
import { counted, hex } from "view/format.js";
import { commonest } from "view/mosaic.js";

const TICKS = 90;
const INNER_RADIUS = 98;
const OUTER_RADIUS = 126;
const FRAMES_IN_CLOSE_UP = 4;

const LOOKS = {
  spared: { look: "spared", words: "1→0" },
  chosen: { look: "victim", words: "0 ✕" },
  unknown: { look: "unknown", words: "?" },
};

/** @param {Model} model @param {(frame: number) => number} turnOf */
function ticks(model, turnOf) {
  /** @type {Record<string, number>[]} */
  const counts = Array.from({ length: TICKS }, () => ({}));
  /** @param {number} frame @param {string} look */
  const count = (frame, look) => {
    const tick = counts[Math.floor(turnOf(frame) * TICKS)];
    tick[look] = (tick[look] ?? 0) + 1;
  };
  for (const [frame, verdict] of model.verdicts) count(frame, LOOKS[verdict].look);
  for (const frame of model.frames.keys()) {
    if (!model.verdicts.has(frame)) count(frame, "unknown");
  }
  return counts.map((tick, i) => {
    const from = pointAt((i + 0.5) / TICKS, INNER_RADIUS);
    const to = pointAt((i + 0.5) / TICKS, OUTER_RADIUS);
    const look = tick.victim ? "victim" : (commonest(tick) ?? "vacant"); // victims are rare, and must stay visible
    return shape("line", { class: `tick ${look}`, x1: from.x, y1: from.y, x2: to.x, y2: to.y });
  });
}

/** The frames around `middle`, each with its accessed bit. @param {Model} model @param {number} middle */
function closeUp(model, middle) {
  const strip = el("div", "close-up");
  const first = middle - (middle % FRAMES_IN_CLOSE_UP);
  for (let frame = first; frame < first + FRAMES_IN_CLOSE_UP; frame++) {
    const { look, words } = LOOKS[model.verdicts.get(frame) ?? "unknown"];
    const cell = el("span", look, el("span", "", hex(frame)), el("b", "", words));
    cell.classList.toggle("now", frame === middle);
    strip.append(cell);
  }
  return strip;
}

/** @param {Model} model @param {Step} step @param {number} handAt */
export function machineClock(model, step, handAt) {
  /** @param {number} frame */
  const turnOf = (frame) => (frame - model.lowestFrame) / (model.highestFrame - model.lowestFrame + 1);
  const dial = face(`The hand is at frame ${hex(handAt)}`, [...ticks(model, turnOf), hand(turnOf(handAt), INNER_RADIUS - 2)]);
  const { sweep, event } = step;
  const found = sweep ? `Latest sweep: ${counted(sweep.spared, "second chance")}, ${counted(sweep.chosen, "victim")}.` : "";
  return {
    title: "Clock algorithm, all of RAM",
    parts: [
      dial,
      closeUp(model, event.event === "evict" ? (event.frame ?? handAt) : handAt),
      el("p", "keys", key("spared", "bit cleared"), key("victim", "victim"), key("unknown", "not known")),
      el("p", "hint", `${found} The CPU may have set an accessed bit again since then.`),
    ],
  };
}

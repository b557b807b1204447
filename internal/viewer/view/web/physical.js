// All of RAM, coloured by what each frame is for.
/** @import {Header, Scene} from "view/types.js" */
/** @import {Model} from "view/model.js" */
import { byId, key } from "view/dom.js";
import { commas, counted } from "view/format.js";
import { Mosaic } from "view/mosaic.js";

/** By the name of each one's colour. */
const USES = { resident: "private", shared: "shared after fork", object: "page cache", table: "page tables" };

/** @param {Model} model @param {number} frame @param {string} use @returns {keyof USES} */
function inkOf(model, frame, use) {
  if (use === "table" || use === "object") return use;
  return (model.mappers.get(frame) ?? 0) > 1 ? "shared" : "resident";
}

/** @param {Model} model @param {Scene} scene @param {Header} header */
export function drawPhysical(model, scene, header) {
  /** @type {Record<string, number>} */
  const counts = {};
  for (const [frame, { use }] of model.frames) {
    const ink = inkOf(model, frame, use);
    counts[ink] = (counts[ink] ?? 0) + 1;
  }
  const keys = Object.entries(USES).map(([ink, words]) => key(ink, `${commas(counts[ink] ?? 0)} ${words}`));
  byId("frames").replaceChildren(...keys, key("empty", `${commas(header.frames - model.frames.size)} free`));
  const slotsUsed = `Swap: ${commas(scene.step.event.swapped ?? 0)} of ${commas(header.slots)} slots in use.`;
  byId("swap").textContent = header.slots ? slotsUsed : "This machine has no swap.";

  // Frames that the trace never uses are left out, or a small program's frames would be too small to see.
  const canvas = /** @type {HTMLCanvasElement} */ (byId("ram"));
  const mosaic = new Mosaic(canvas, Math.max(model.highestFrame - model.lowestFrame + 1, 0));
  for (const [frame, { use }] of model.frames) mosaic.add(frame - model.lowestFrame, inkOf(model, frame, use));
  mosaic.paint([]);
  byId("ram-scale").textContent = `${counted(mosaic.perTile, "frame")} per tile`;
}

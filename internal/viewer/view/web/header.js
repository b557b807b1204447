// The top of the page: the state of the controls, the narration and the caption.
/** @import {Scene, Step} from "view/types.js" */
/** @import {Choice} from "view/scene.js" */
/** @import {Cursor} from "view/cursor.js" */
/** @import {Model} from "view/model.js" */
/** @import {Timeline} from "view/timeline.js" */
import { byId, el, fillMenu, menuById } from "view/dom.js";
import { commas, hex, size } from "view/format.js";
import { LANDMARKS } from "view/kinds.js";
import { parseNote } from "view/notes.js";
import { regionsOf } from "view/scene.js";
import { regionName } from "view/space.js";

/** @param {Timeline} timeline */
function noticeFor({ start, first, steps, stop }) {
  const last = first + steps.length - 1;
  if (start.live) return "";
  if (stop?.cut) return `This trace was cut off. This page shows the ${commas(steps.length)} events before the cut.`;
  const isWhole = first === 1 && !stop?.full && last >= start.total;
  if (isWhole) return "";
  const whole = start.total ? ` of ${commas(start.total)}` : "";
  const more = stop?.full || last < start.total ? ` For more, use tidemark view --from ${last + 1}.` : "";
  return `This page has events ${commas(first)} to ${commas(last)}${whole}.${more}`;
}

/** @param {Timeline} timeline */
export function drawNotice(timeline) {
  const notice = noticeFor(timeline);
  document.title = `${timeline.start.title} – Tidemark`;
  byId("cut").textContent = notice;
  byId("cut").hidden = !notice;
}

/** @param {Cursor} cursor @param {Step} step */
export function drawPosition(cursor, step) {
  const slider = /** @type {HTMLInputElement} */ (byId("slider"));
  slider.max = String(cursor.steps.length - 1);
  slider.value = String(cursor.index);
  byId("position").textContent = `${commas(cursor.index + 1)} of ${commas(cursor.steps.length)}`;
  byId("position").title = `Event ${step.number} of the trace`;
  menuById("filter").value = cursor.filter;
  for (const kind of Object.keys(LANDMARKS)) {
    byId(`next-${kind}`).classList.toggle("spent", !cursor.hasAhead(kind));
  }
}

/** Highlights the event's CPU, and the CPUs that it interrupted. Hidden on a single CPU. @param {Step} step @param {number} count */
export function drawCPUs({ event }, count) {
  const chips = Array.from({ length: count }, (_, cpu) => {
    if (cpu === (event.cpu ?? 0)) return el("span", "cpu acting", String(cpu));
    return el("span", event.stopped?.includes(cpu) ? "cpu interrupted" : "cpu", String(cpu));
  });
  byId("cpus").replaceChildren("CPU", ...chips);
  byId("cpus").hidden = count === 1;
  byId("next-shootdown").hidden = count === 1;
}

/** A command's comment stays visible during all of that command's events. @param {Step} step @param {boolean} hasCommands */
export function drawNarration(step, hasCommands) {
  const { command, comment } = parseNote(step.command?.text ?? "");
  byId("narration").hidden = !hasCommands;
  byId("narration").replaceChildren(command ? el("code", "", command) : "", comment);
}

/** @param {Model} model @param {Scene} scene @param {Choice} choice */
export function drawMenus(model, scene, choice) {
  const processes = [...model.processes.values()].sort((a, b) => a.pid - b.pid);
  const processOptions = processes.map(({ pid, name }) => ({ value: String(pid), label: `${pid} ${name}` }));
  const chosenPid = choice.pid === scene.process?.pid ? choice.pid : undefined;
  fillMenu(menuById("process"), [{ value: "", label: "Process: auto" }, ...processOptions], String(chosenPid ?? ""));

  const relatives = scene.relatives.map(({ pid }) => ({ value: String(pid), label: `Beside ${pid}` }));
  const beside = scene.sides.find((process) => process !== scene.process);
  fillMenu(menuById("beside"), relatives, String(beside?.pid ?? ""));
  byId("beside").hidden = relatives.length < 2;

  const regions = scene.process ? regionsOf(model, scene.process).reverse() : [];
  const regionOptions = regions.map((region) => ({
    value: String(region.start),
    label: `${regionName(region)} ${region.perm} ${hex(region.start)}, ${size(region.end - region.start)}`,
  }));
  const chosenRegion = choice.region === undefined ? undefined : scene.region?.start;
  fillMenu(menuById("region"), [{ value: "", label: "Region: auto" }, ...regionOptions], String(chosenRegion ?? ""));
}

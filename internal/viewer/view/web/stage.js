// The stage, or main picture: a process's pages, a related process's pages opposite, and between them the frames that they map.
/** @import {Entry, PageState, Process, Region, Scene} from "view/types.js" */
/** @import {Model} from "view/model.js" */
/** @typedef {(pid: number, addr: number) => void} ChoosePage */
/** @typedef {{left: number, right: number}} Column in per cent of the width */
import { byId, el, shape } from "view/dom.js";
import { hex } from "view/format.js";
import { accessOf, PAGE, pageDown } from "view/paging.js";

/** @type {Record<PageState, string>} so that no state is shown by colour alone */
const GLYPHS = { untouched: "·", resident: "●", shared: "◆", zeros: "○", swapped: "▽", unmapped: "" };

/** A frame that one process maps is drawn near that process. A frame that both map is drawn in the middle. */
const ALONE = { pages: [{ left: 0, right: 52 }], frames: [{ left: 68, right: 100 }], both: { left: 68, right: 100 } };
const PAIR = {
  pages: [
    { left: 0, right: 29 },
    { left: 71, right: 100 },
  ],
  frames: [
    { left: 34, right: 49.5 },
    { left: 50.5, right: 66 },
  ],
  both: { left: 39, right: 61 },
};

/** @typedef {{side: number, row: number}} Link from a page to its frame */

/** @param {HTMLElement} node @param {Column} column @param {number} row */
function place(node, column, row) {
  node.style.left = `${column.left}%`;
  node.style.width = `${column.right - column.left}%`;
  node.style.setProperty("--row", String(row));
  return node;
}

/** @param {PageState} state @param {Entry | undefined} entry */
function describe(state, entry) {
  if (!entry) return state === "unmapped" ? "not mapped" : "untouched";
  return entry.present ? accessOf(entry) : `swap slot ${entry.number}`;
}

/** @param {Model} model @param {Scene} scene @param {Region} region @param {Process} process @param {number} addr */
function pageBox(model, scene, region, process, addr) {
  const space = model.space(process.space);
  const entry = space.pages.get(addr);
  const state = space.regionAt(addr) ? model.stateOf(entry) : "unmapped";
  const box = el(
    "button",
    `box page ${state}`,
    el("b", "", `page ${(addr - region.start) / PAGE}`),
    el("span", "address", hex(addr)),
    el("span", "state", describe(state, entry)),
    el("span", "glyph", GLYPHS[state]),
  );
  box.title = `${hex(addr)}, ${state}, process ${process.pid}`;
  box.tabIndex = -1; // the arrow keys reach the pages, so Tab skips them
  box.classList.toggle("now", addr === scene.eventPage && process.space === scene.step.event.space);
  box.ariaPressed = String(process === scene.process && addr === pageDown(scene.addr ?? -1));
  return box;
}

/** @param {Model} model @param {number} frame */
function frameBox(model, frame) {
  const count = model.mappers.get(frame) ?? 0;
  const isZeros = !model.frames.has(frame);
  const box = el("button", "box frame", el("b", "", isZeros ? "zero page" : hex(frame)));
  if (isZeros) box.classList.add("zeros");
  else box.classList.add(count > 1 ? "shared" : "resident");
  if (!isZeros) box.append(el("span", "", `×${count}`));
  box.tabIndex = -1;
  return box;
}

/** Returns the visible pages that map each frame, from the top row down. @param {Model} model @param {Scene} scene */
function linksByFrame(model, scene) {
  /** @type {Map<number, Link[]>} */
  const links = new Map();
  scene.rows.forEach((addr, row) => {
    scene.sides.forEach((process, side) => {
      const entry = model.space(process.space).pages.get(addr);
      if (entry?.present) links.set(entry.number, [...(links.get(entry.number) ?? []), { side, row }]);
    });
  });
  return links;
}

/** @param {Column} page @param {Column} frame @param {Link} link @param {number} frameRow @param {number} rows */
function wire(page, frame, link, frameRow, rows) {
  /** @param {number} row */
  const middleOf = (row) => `${((row + 0.5) / rows) * 100}%`;
  const [x1, x2] = link.side === 0 ? [page.right, frame.left] : [page.left, frame.right];
  return shape("line", { x1: `${x1}%`, y1: middleOf(link.row), x2: `${x2}%`, y2: middleOf(frameRow) });
}

/** @param {Model} model @param {Scene} scene @param {ChoosePage} choose */
export function drawStage(model, scene, choose) {
  const { region, rows, sides } = scene;
  const stage = byId("pages");
  stage.style.setProperty("--rows", String(Math.max(rows.length, 1)));
  if (!region || rows.length === 0) {
    stage.replaceChildren(el("p", "empty", scene.process ? "The heap has no pages." : "No process is running."));
    return;
  }

  const layout = sides.length === 1 ? ALONE : PAIR;
  const wires = shape("svg", { class: "wires", "aria-hidden": "true" });
  stage.replaceChildren(wires);
  sides.forEach((process, side) => {
    rows.forEach((addr, row) => {
      const box = pageBox(model, scene, region, process, addr);
      box.onclick = () => choose(process.pid, addr);
      stage.append(place(box, layout.pages[side], row));
    });
  });

  const chosen = model.space(scene.process?.space).pages.get(pageDown(scene.addr ?? -1));
  for (const [frame, links] of linksByFrame(model, scene)) {
    const [top] = links;
    const spansTopRow = links.some((link) => link.row === top.row && link.side !== top.side);
    const column = spansTopRow ? layout.both : layout.frames[top.side];
    const isChosen = chosen?.present === true && chosen.number === frame;
    const box = frameBox(model, frame);
    box.ariaPressed = String(isChosen);
    box.onclick = () => choose(sides[top.side].pid, rows[top.row]);
    stage.append(place(box, column, top.row));
    for (const link of links) {
      const line = wire(layout.pages[link.side], column, link, top.row, rows.length);
      line.classList.toggle("chosen", isChosen);
      wires.append(line);
    }
  }
}

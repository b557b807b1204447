// The panels. Text from the guest goes only into textContent.

/** @typedef {{model: Model, trace: Trace, index: number, pid: number, page: number | null, window: number | null, redraw: () => void}} View */

const WINDOW = 512; // pages in the grid
const GLYPHS = { reserved: "·", resident: "●", shared: "◆", swapped: "▽", unmapped: "×" };

/** @param {string} id @returns {any} */
const $ = (id) => document.getElementById(id);

/** @param {string} tag @param {string} className @param {...(string | Node)} children @returns {HTMLElement} */
function el(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/** @param {HTMLElement} node @param {View} view @param {Partial<View>} change @returns {HTMLElement} */
function choosing(node, view, change) {
  node.onclick = () => (Object.assign(view, change), view.redraw());
  return node;
}

/** @param {string} name @returns {string} */
const colour = (name) => getComputedStyle(document.body).getPropertyValue("--" + name);

/** @param {HTMLCanvasElement} canvas @returns {CanvasRenderingContext2D} */
function blank(canvas) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.reset();
  return pen;
}

/** @param {View} view */
function drawProcesses(view) {
  $("processes").replaceChildren(...[...view.model.processes].sort((a, b) => a[0] - b[0]).map(([pid, p]) => {
    const tab = choosing(el("button", "", `${p.name} ${pid}`), view, { pid, page: null, window: null });
    tab.ariaPressed = String(pid === view.pid);
    return tab;
  }));
}

/** Draws the regions with high addresses at the top. @param {View} view @param {Region[]} regions @param {Heap | undefined} heap */
function drawRegions(view, regions, heap) {
  const most = 16;
  /** @type {{at: number, node: HTMLElement}[]} */
  const rows = [];
  regions.forEach((r, i) => {
    const hidden = regions.length > most && i >= most - 4 && i < regions.length - 3;
    if (hidden && i === most - 4) rows.push({ at: r.start, node: el("p", "note", `… ${commas(regions.length - most + 1)} more regions …`) });
    if (hidden) return;
    const look = (r.name === "[heap]" ? " heap" : "") + (r.perm === "---" ? " none" : "") + (regions[i - 1]?.end === r.start ? "" : " gap-below");
    const node = el("button", "region" + look, el("span", "", hex(r.start)), el("span", "", r.perm + (r.shared ? "s" : "")), el("span", "", `${r.name} ${size(r.end - r.start)}`));
    rows.push({ at: r.start, node: choosing(node, view, { page: r.start }) });
  });
  if (heap) rows.push({ at: heap.brk - 0.5, node: el("p", "marker", `▼ break ${hex(heap.brk)}`) });
  if (heap?.limit) rows.push({ at: heap.limit, node: el("p", "marker limit", `▼ limit ${hex(heap.limit)}`) });
  $("regions").replaceChildren(...rows.sort((a, b) => b.at - a.at).map((row) => row.node));
}

/** @param {View} view @param {Space} space @param {Region[]} regions @param {Heap} heap */
function drawHeap(view, space, regions, heap) {
  const first = Math.ceil(heap.first / PAGE), count = Math.ceil(heap.brk / PAGE) - first;
  const event = view.trace.events[view.index];
  const now = event.addr && view.model.spaces.get(event.space ?? 0) === space ? Math.floor(num(event.addr) / PAGE) - first : -1;
  const from = Math.floor((view.window ?? (now >= 0 && now < count ? now : 0)) / WINDOW) * WINDOW;

  const canvas = $("overview"), pen = blank(canvas), columns = Math.max(Math.min(count, canvas.width), 1), width = canvas.width / columns;
  const totals = { reserved: count, resident: 0, shared: 0, swapped: 0 };
  const lanes = { resident: new Set(), shared: new Set(), swapped: new Set() };
  for (const [addr, entry] of space.pages) {
    const i = addr / PAGE - first, state = view.model.stateOf(entry);
    if (i < 0 || i >= count || state === "reserved") continue;
    totals[state]++, totals.reserved--;
    lanes[state].add(Math.floor((i * columns) / count));
  }
  Object.entries(lanes).forEach(([state, used], row) => { // each state has its own row, in the legend's order
    pen.fillStyle = "#e9edf0";
    pen.fillRect(0, 3 + row * 17, canvas.width, 15);
    pen.fillStyle = colour(state);
    for (const x of used) pen.fillRect(x * width, 3 + row * 17, Math.ceil(width), 15);
  });
  pen.lineWidth = 3;
  if (count > WINDOW) pen.strokeRect((from / count) * canvas.width, 1, (WINDOW / count) * canvas.width, canvas.height - 2);
  canvas.onclick = (/** @type {MouseEvent} */ click) => ((view.window = Math.min(click.offsetX / canvas.clientWidth, 0.999999) * count), view.redraw());

  $("legend").replaceChildren(...Object.entries(totals).map(([state, n]) => el("span", "", el("span", "page " + state, GLYPHS[/** @type {"shared"} */ (state)]), `${commas(n)} ${state}`)));
  $("window").textContent = count === 0 ? "The heap has no pages." : "Above, the whole heap in three rows: resident, shared, swapped. " +
    `Below, pages ${commas(from)} to ${commas(Math.min(from + WINDOW, count) - 1)} of ${commas(count)}. Click either.`;

  const cells = [];
  for (let i = from, r = 0; i < Math.min(from + WINDOW, count); i++) {
    const addr = (first + i) * PAGE;
    while (r < regions.length && regions[r].end <= addr) r++;
    const state = regions[r]?.start <= addr ? view.model.stateOf(space.pages.get(addr)) : "unmapped";
    const cell = choosing(el("button", `page ${state}${i === now ? " now" : ""}`, GLYPHS[state]), view, { page: addr });
    cell.title = cell.ariaLabel = `${hex(addr)}, ${state}`;
    cell.ariaPressed = String(addr === view.page);
    cells.push(cell);
  }
  $("pages").replaceChildren(...cells);
}

/** @param {Entry | undefined} entry @returns {string} */
function describeEntry(entry) {
  if (!entry) return "0: never touched, so a touch will fault";
  if (!entry.present) return `${entry.raw}: not present, in swap slot ${entry.number}`;
  return `frame ${hex(entry.number)}: ${!entry.user ? "no access" : entry.writable ? "writable" : "read-only"}${entry.noExec ? ", no-execute" : ""}`;
}

/** @param {Space} space @param {number | null} addr */
function drawWalk(space, addr) {
  if (addr === null) return $("walk").replaceChildren(el("p", "note", "Click a page or a region to follow its address through the four tables."));
  const row = (/** @type {string} */ tag, /** @type {string[]} */ cells) => el("tr", "", ...cells.map((text) => el(tag, "", text)));
  const rows = [row("th", ["Table", "In frame", "Bits", "Index", "The entry there"])];
  for (let level = 4; level > 0; level--) {
    const frame = space.tables.get(tableKey(level, addr)), next = space.tables.get(tableKey(level - 1, addr));
    const entry = frame === undefined ? "" : level === 1 ? describeEntry(space.pages.get(addr - (addr % PAGE))) : next === undefined ? "0: no table yet" : `leads to frame ${hex(next)}`;
    rows.push(row("td", [["PT", "PD", "PDPT", "PML4"][level - 1], frame === undefined ? "none" : hex(frame), `${11 + 9 * level}–${3 + 9 * level}`,
      String(Math.floor(addr / PAGE / 512 ** (level - 1)) % 512), entry]));
  }
  $("walk").replaceChildren(el("p", "", `The walk for ${hex(addr)}, from CR3:`), el("table", "", ...rows));
}

/** Gives each owner a labelled lane that runs from the lowest frame to the highest. @param {View} view */
function drawFrames(view) {
  const { model, trace } = view, width = 380, span = Math.max(model.highestFrame - model.lowestFrame + 1, trace.header.frames);
  /** @type {Map<string, {count: number, marks: Uint8Array}>} */
  const lanes = new Map();
  const mark = (/** @type {string} */ owner, /** @type {number} */ frame) => {
    let lane = lanes.get(owner);
    if (!lane) lanes.set(owner, (lane = { count: 0, marks: new Uint8Array(width) }));
    lane.count++;
    lane.marks[Math.floor(((frame - model.lowestFrame) * width) / span)] = 1;
  };
  const spaces = new Set();
  for (const [pid, p] of model.processes) {
    const owner = spaces.size < 6 || pid === view.pid ? `${p.name} ${pid}` : "other processes";
    if (spaces.has(p.space)) continue;
    spaces.add(p.space);
    for (const entry of model.spaces.get(p.space)?.pages.values() ?? []) {
      if (model.stateOf(entry) === "resident" && model.frames.get(entry.number)?.use === "private") mark(owner, entry.number);
    }
  }
  for (const [frame, { use }] of model.frames) {
    if (use !== "private") mark(use === "table" ? "page tables" : "files and shared memory", frame);
    else if ((model.mappers.get(frame) ?? 0) > 1) mark("shared since a fork", frame);
  }
  const label = (/** @type {string} */ owner, /** @type {number} */ n) => el("div", "lane", el("span", "", owner), el("span", "", commas(n)));
  $("frames").replaceChildren(...[...lanes].sort().flatMap(([owner, { count, marks }]) => {
    const canvas = Object.assign(document.createElement("canvas"), { width, height: 1 }), pen = blank(canvas);
    pen.fillStyle = colour(owner.startsWith("shared") ? "shared" : /\d$/.test(owner) ? "resident" : "soft");
    marks.forEach((used, x) => used && pen.fillRect(x, 0, 1, 1));
    return [label(owner, count), canvas];
  }), label("free", trace.header.frames - model.frames.size));
}

/** The highest value of a figure in each of n stretches of the trace.
 * @param {TraceEvent[]} events @param {"committed" | "swapped"} figure @param {number} n @returns {number[]} */
function peaks(events, figure, n) {
  return Array.from({ length: n }, (_, x) => {
    const from = Math.floor((x * events.length) / n), to = Math.max(Math.floor(((x + 1) * events.length) / n), from + 1);
    return events.slice(from, to).reduce((most, e) => Math.max(most, e[figure]), 0);
  });
}

/** @param {View} view @param {number[]} committed @param {number[]} swapped */
function drawCommit(view, committed, swapped) {
  const { header, events } = view.trace, event = events[view.index], canvas = $("commit"), pen = blank(canvas);
  const top = Math.max(header.commit_limit, ...committed) * 1.15, y = (/** @type {number} */ pages) => canvas.height * (1 - pages / top) - 2;
  /** @param {number[]} values @param {string} ink @param {number[]} dashes @param {string} label @param {CanvasTextAlign} side */
  const line = (values, ink, dashes, label, side) => {
    pen.beginPath();
    values.forEach((value, x) => pen.lineTo(x, y(value)));
    Object.assign(pen, { strokeStyle: colour(ink), fillStyle: colour(ink), lineWidth: 3, font: "22px system-ui, sans-serif", textAlign: side });
    pen.setLineDash(dashes);
    pen.stroke();
    const x = { left: 6, center: canvas.width / 2 }[/** @type {string} */ (side)] ?? canvas.width - 30;
    pen.fillText(label, x, y(values[x]) - 8);
  };
  line(committed.map(() => header.commit_limit), "alarm", [12, 8], "commit limit", "left");
  line(committed.map(() => header.frames), "soft", [3, 6], "RAM", "center");
  line(committed, "resident", [], "committed", "center");
  line(swapped, "swapped", [18, 4, 3, 4], "in swap", "right");
  pen.fillStyle = colour("ink");
  pen.fillRect(((view.index + 0.5) / events.length) * (canvas.width - 2), 0, 2, canvas.height);

  $("totals").textContent = `${size(event.committed * PAGE)} committed, of a limit of ${size(header.commit_limit * PAGE)}.`;
  Object.assign($("swap-meter"), { max: header.slots || 1, value: event.swapped });
  $("swap").textContent = header.slots ? `${commas(event.swapped)} of ${commas(header.slots)} slots in use.` : "This machine has no swap.";
}

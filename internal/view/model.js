// The state of memory at any event. The trace is replayed once, noting every
// edit with its old value, so that moving to another event is undoing or redoing edits.

/**
 * @typedef {{op: string, space?: number, addr?: string, end?: string, frame?: number, use?: string, level?: number,
 *   entry?: string, perm?: string, name?: string, shared?: boolean, limit?: string}} Change
 * @typedef {{event: string, pid?: number, space?: number, call?: string, args?: string[], result?: string, errno?: string,
 *   cause?: string, reason?: string, addr?: string, access?: string, served?: string, frame?: number, slot?: number, child?: number,
 *   child_space?: number, path?: string, status?: number, committed: number, swapped: number, changes?: Change[]}} TraceEvent
 * @typedef {{title: string, cut: boolean, header: {frames: number, slots: number, commit_limit: number}, events: TraceEvent[]}} Trace
 * @typedef {{start: number, end: number, perm: string, name: string, shared: boolean}} Region
 * @typedef {{first: number, brk: number, limit: number}} Heap
 * @typedef {{regions: Map<number, Region>, pages: Map<number, Entry>, tables: Map<string, number>}} Space
 * @typedef {{raw: string, present: boolean, writable: boolean, user: boolean, noExec: boolean, number: number}} Entry
 * @typedef {{name: string, space: number}} Process
 * @typedef {{use: string, space: number, key: string}} Frame
 */

const PAGE = 4096;

/** @param {string | undefined} text @returns {number} */
const num = (text) => Number(text ?? 0);

/** @param {string} raw @returns {Entry} */
function parseEntry(raw) {
  const digits = raw.slice(2).padStart(16, "0");
  const bits = parseInt(digits.slice(13), 16);
  return { raw, present: (bits & 1) > 0, writable: (bits & 2) > 0, user: (bits & 4) > 0, noExec: digits[0] >= "8", number: parseInt(digits.slice(3, 13), 16) };
}

/** Names the table of a level, from 1 to 4, that covers an address.
 * @param {number} level @param {number} addr @returns {string} */
const tableKey = (level, addr) => `${level}:${Math.floor(addr / PAGE / 512 ** level)}`;

class Model {
  /** @type {Map<number, Space>} */ spaces = new Map();
  /** @type {Map<number, Heap>} by space */ heaps = new Map();
  /** @type {Map<number, Process>} */ processes = new Map();
  /** @type {Map<number, Frame>} */ frames = new Map();
  /** @type {Map<number, number>} how many entries map each frame */ mappers = new Map();
  /** @type {any[]} four items an edit: a map, a key, the old value and the new */ edits = [];
  /** @type {number[]} where each event's edits end */ ends = [];
  /** @type {string[]} the name of each event's process */ names = [];
  lowestFrame = Infinity;
  highestFrame = 0;
  applied = 0;

  /** @param {TraceEvent[]} events */
  constructor(events) {
    for (const event of events) {
      for (const change of event.changes ?? []) this.change(change);
      event.changes = undefined;
      const pid = event.pid ?? 0, name = this.processes.get(pid)?.name ?? "";
      if (event.event === "exec") this.set(this.processes, pid, { name: (event.path ?? "").split("/").pop() ?? "", space: event.space ?? 0 });
      if (event.event === "fork") this.set(this.processes, event.child ?? 0, { name, space: event.child_space ?? 0 });
      if (event.event === "exit") this.set(this.processes, pid, undefined);
      this.names.push(name);
      this.ends.push(this.edits.length);
    }
    this.applied = this.edits.length;
  }

  /** @template K, V @param {Map<K, V>} map @param {K} key @param {V | undefined} value */
  set(map, key, value) {
    this.edits.push(map, key, map.get(key), value);
    Model.put(map, key, value);
  }

  /** @template K, V @param {Map<K, V>} map @param {K} key @param {V | undefined} value */
  static put(map, key, value) {
    if (value === undefined) map.delete(key);
    else map.set(key, value);
  }

  /** Moves to just after an event. @param {number} index */
  seek(index) {
    const edits = this.edits, target = this.ends[index];
    for (; this.applied < target; this.applied += 4) Model.put(edits[this.applied], edits[this.applied + 1], edits[this.applied + 3]);
    for (; this.applied > target; this.applied -= 4) Model.put(edits[this.applied - 4], edits[this.applied - 3], edits[this.applied - 2]);
  }

  /** @param {number} id @returns {Space} */
  space(id) {
    if (!this.spaces.has(id)) this.set(this.spaces, id, { regions: new Map(), pages: new Map(), tables: new Map() });
    return /** @type {Space} */ (this.spaces.get(id));
  }

  /** @param {Change} c */
  change(c) {
    const id = c.space ?? 0, addr = num(c.addr), end = num(c.end);
    if (c.op === "frame") this.changeFrame(c.frame ?? 0, c.use ?? "free", id, tableKey(c.level ?? 0, addr));
    if (c.op === "entry") this.changeEntry(this.space(id), addr, c.entry ? parseEntry(c.entry) : undefined);
    if (c.op === "heap") this.set(this.heaps, id, { first: addr, brk: end, limit: num(c.limit) });
    if (c.op === "unmap" || c.op === "region") this.unmap(this.space(id), addr, end);
    if (c.op === "region") this.set(this.space(id).regions, addr, { start: addr, end, perm: c.perm ?? "", name: c.name ?? "", shared: !!c.shared });
    if (c.op === "gone") this.set(this.spaces, id, undefined), this.set(this.heaps, id, undefined);
  }

  /** @param {number} frame @param {string} use @param {number} id @param {string} key */
  changeFrame(frame, use, id, key) {
    const old = this.frames.get(frame);
    if (old?.use === "table" && old.space) this.set(this.space(old.space).tables, old.key, undefined);
    if (use === "table" && id) this.set(this.space(id).tables, key, frame);
    this.set(this.frames, frame, use === "free" ? undefined : { use, space: id, key });
    this.lowestFrame = Math.min(this.lowestFrame, frame);
    this.highestFrame = Math.max(this.highestFrame, frame);
  }

  /** @param {Space} space @param {number} addr @param {Entry | undefined} entry */
  changeEntry(space, addr, entry) {
    const old = space.pages.get(addr);
    if (old?.present) this.set(this.mappers, old.number, (this.mappers.get(old.number) ?? 1) - 1 || undefined);
    if (entry?.present) this.set(this.mappers, entry.number, (this.mappers.get(entry.number) ?? 0) + 1);
    this.set(space.pages, addr, entry);
  }

  /** @param {Space} space @param {number} start @param {number} end */
  unmap(space, start, end) {
    const hit = [];
    for (const r of space.regions.values()) if (r.start < end && start < r.end) hit.push(r);
    for (const r of hit) {
      this.set(space.regions, r.start, r.start < start ? { ...r, end: start } : undefined);
      if (r.end > end) this.set(space.regions, end, { ...r, start: end });
    }
  }

  /** A space's regions from the lowest up, with neighbours that are alike joined.
   * @param {Space} space @returns {Region[]} */
  static regionsOf(space) {
    /** @type {Region[]} */
    const joined = [];
    for (const r of [...space.regions.values()].sort((a, b) => a.start - b.start)) {
      const last = joined.at(-1);
      if (last && last.end === r.start && last.perm === r.perm && last.name === r.name && last.shared === r.shared) last.end = r.end;
      else joined.push({ ...r });
    }
    return joined;
  }

  /** @param {Entry | undefined} entry @returns {"reserved" | "resident" | "shared" | "swapped"} */
  stateOf(entry) {
    if (!entry) return "reserved";
    if (!entry.present) return "swapped";
    return (this.mappers.get(entry.number) ?? 0) > 1 ? "shared" : "resident";
  }
}

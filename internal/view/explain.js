// A sentence for each event.

/** @param {number} n @returns {string} */
const hex = (n) => "0x" + n.toString(16);

/** @param {number} n @returns {string} */
const commas = (n) => n.toLocaleString("en");

/** @param {number} bytes @returns {string} */
function size(bytes) {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["bytes", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

/** @type {Record<string, string>} */
const SERVED = {
  "zero-filled": "Nobody had touched the page before, so it got a new frame full of zeros.",
  "zero-page": "The page cannot be written, so it shares the kernel's one frame of zeros.",
  mapped: "The page belongs to a file or to shared memory and was already in RAM, so it only needed an entry.",
  "read-in": "The page belongs to a file or to shared memory, and had to be read from a disk.",
  "swapped-in": "The page was in swap, and was read back into a frame.",
  copied: "The frame was not its own, so it got a private copy: copy-on-write.",
  reused: "Everyone else had let go of the frame, so it became writable without a copy.",
  spurious: "The entry already allowed that, so there was nothing to do.",
};

/** @param {TraceEvent} e @param {Heap | undefined} heap @returns {string} */
function explainCall(e, heap) {
  const [first = "0x0", second] = e.args ?? [];
  if (e.call === "brk") {
    if (num(first) === 0) return `asked where the break is: ${e.result}.`;
    if (e.cause) return `asked for the break at ${first}, and was refused${e.errno ? " with " + e.errno : ", which its libc reports as success"}: ${e.reason}.`;
    return `moved the break to ${e.result}, so the heap is ${size(num(e.result) - (heap?.first ?? 0))}. Growth reserves pages, and takes no frames.`;
  }
  if (e.errno) return `called ${e.call}(${(e.args ?? []).join(", ")}), which failed with ${e.errno}.`;
  if (e.call === "mmap") return `mapped ${size(num(second))} at ${e.result}. No page arrives until it is touched.`;
  if (e.call === "munmap") return `unmapped ${size(num(second))} at ${first}, giving back its frames, slots and charge.`;
  if (e.call === "mprotect") return `changed the permissions of ${size(num(second))} at ${first}.`;
  if (e.call === "prctl") return "chose a dialect of brk.";
  if (e.call === "setrlimit" || e.call === "prlimit64") return `read or set a limit. ${heap?.limit ? `The break may go up to ${hex(heap.limit)}.` : "The heap has none."}`;
  return `called ${e.call}(${(e.args ?? []).join(", ")}), which returned ${e.result ?? 0}.`;
}

/** @param {TraceEvent} e @param {string} name @param {Heap | undefined} heap @returns {string} */
function explain(e, name, heap) {
  const who = name ? `${name} (process ${e.pid})` : e.pid ? `The kernel, loading process ${e.pid},` : "The kernel";
  const verb = { read: "read", write: "wrote to", execute: "ran code at" }[e.access ?? "read"];
  const addr = num(e.addr), where = hex(addr) + (heap && addr >= heap.first && addr < heap.brk ? ", in the heap" : "");
  switch (e.event) {
    case "call": return `${who} ${explainCall(e, heap)}`;
    case "fault": return `${who} ${verb} ${where}. ${SERVED[e.served ?? ""] ?? ""}`;
    case "bad-fault": return `${who} ${verb} ${hex(addr)}, ${e.reason}. It gets a signal.`;
    case "evict": {
      const page = e.space ? `the page at ${where}` : "a page of a file or of shared memory";
      return `The kernel freed frame ${hex(e.frame ?? 0)} by evicting ${page}. ${e.slot === undefined ? "A boot disk has a copy, so it was just dropped." : `It is now in swap slot ${e.slot}.`}`;
    }
    case "fork": return e.space === e.child_space ? `${who} started process ${e.child}, which borrows its address space until it calls exec or exits.`
      : `${who} forked process ${e.child}. The two share every frame, read-only, until one writes.`;
    case "exec": return `Process ${e.pid} became ${e.path}, in a new address space with an empty heap.`;
    case "exit": return `${who} ended with status ${e.status ?? 0}, and gave up its memory.`;
    case "end": return `The machine stopped with status ${e.status ?? 0}. Every frame, slot and page of charge has come back.`;
    default: return `${who}: ${e.event}.`;
  }
}

// The shapes that the other scripts share. docs/trace.md describes events and changes, and feed.go the feed.

/**
 * @typedef {object} Change
 * @property {string} op
 * @property {number} [space]
 * @property {string} [addr]
 * @property {string} [end]
 * @property {number} [frame]
 * @property {string} [use]
 * @property {number} [level]
 * @property {string} [entry]
 * @property {string} [perm]
 * @property {string} [name]
 * @property {boolean} [shared]
 * @property {string} [limit]
 * @property {number} [count]
 * @property {number} [index]
 * @property {boolean} [accessed]
 */

/**
 * @typedef {object} TraceEvent
 * @property {string} event
 * @property {number} [pid]
 * @property {number} [thread]
 * @property {number} [offset]
 * @property {number} [size]
 * @property {number} [blocks]
 * @property {number} [cpu]
 * @property {number[]} [stopped]
 * @property {number} [space]
 * @property {string} [call]
 * @property {string[]} [args]
 * @property {string} [result]
 * @property {string} [errno]
 * @property {string} [cause]
 * @property {string} [reason]
 * @property {string} [addr]
 * @property {string} [access]
 * @property {string} [served]
 * @property {number} [frame]
 * @property {number} [slot]
 * @property {number} [child]
 * @property {number} [child_space]
 * @property {string} [path]
 * @property {number} [status]
 * @property {string} [text]
 * @property {number} [committed]
 * @property {number} [swapped]
 * @property {Change[]} [changes]
 */

/**
 * @typedef {{frames: number, slots: number, commit_limit: number, cpus?: number}} Header
 * @typedef {{title: string, header: Header, show: string, at: string, total: number, live: boolean}} Start
 * @typedef {{start: Start, first: number, processes: Process[] | null, command: Command}} Opening
 * @typedef {{events: number, cut: boolean, full: boolean}} Stop
 * @typedef {Opening | {state: Change[]} | {part: Change[]} | TraceEvent | {stop: Stop}} Message
 */

/**
 * @typedef {{pid: number, name: string, space: number, parent: number, family: number}} Process
 * @typedef {{pid: number, text: string}} Command
 * @typedef {{start: number, end: number, perm: string, name: string, shared: boolean}} Region
 * @typedef {{first: number, brk: number, limit: number}} Heap
 * @typedef {{use: string, space: number, table: string}} Frame
 * @typedef {{policy: string, count: number, hand: number}} Quota
 * @typedef {{addr: number, accessed: boolean}} Place
 * @typedef {"untouched" | "resident" | "shared" | "zeros" | "swapped" | "unmapped"} PageState
 */

/**
 * @typedef {object} Entry A page-table entry
 * @property {string} raw
 * @property {boolean} present
 * @property {boolean} writable
 * @property {boolean} user
 * @property {boolean} noExec
 * @property {number} number of its frame, or else of its swap slot
 */

/**
 * @typedef {object} Step An event, with what could be known of it only as it was replayed
 * @property {TraceEvent} event
 * @property {number} number in the whole trace, from 1
 * @property {number} edits where its edits end in the journal
 * @property {Process | undefined} process the one that was running
 * @property {Heap | undefined} heapBefore
 * @property {Command | undefined} command the one that it belongs to
 * @property {number | undefined} addr the address that it is about
 * @property {"heap" | "stack" | "file" | "anonymous" | "none"} area what is mapped there
 * @property {number | undefined} oldFrame what a fault's page mapped before
 * @property {{spared: number, chosen: number} | undefined} sweep the machine's latest search for victims
 * @property {boolean} startUp
 */

/**
 * @typedef {object} Scene What the panels show
 * @property {Step} step
 * @property {Process | undefined} process the one in focus
 * @property {Process[]} relatives the processes that can be shown beside it
 * @property {Process[]} sides the process, and the relative shown beside it, with the lower pid first
 * @property {Region | undefined} region
 * @property {number[]} rows the addresses of the pages that are drawn
 * @property {number | undefined} addr the page that is chosen, or else the event's
 * @property {number | undefined} eventPage
 */

export {};

// The clock of a heap that is limited to a few frames. The trace records its hand and its accessed bits exactly.
/** @import {Heap, Place, Quota, Step} from "view/types.js" */
/** @import {Model} from "view/model.js" */
import { face, hand, pointAt } from "view/dial.js";
import { el, key, shape } from "view/dom.js";
import { counted } from "view/format.js";
import { heapPage } from "view/paging.js";

const OUTER_RADIUS = 126;
const LARGEST_PLACE = 41;
/** A place smaller than this has room only for its page's number, and shows its bit by its fill. */
const ROOM_FOR_WORDS = 30;
const GAP = 2;

/** Returns the radius at which so many places just fit around the dial. @param {number} count */
function placeRadius(count) {
  const spread = Math.sin(Math.PI / Math.max(count, 2));
  return Math.min((OUTER_RADIUS * spread) / (1 + spread) - GAP, LARGEST_PLACE);
}

/** @param {Place} place @param {Step} step @param {boolean} usesBits */
function lookOf(place, step, usesBits) {
  const isSubject = place.addr === step.addr;
  if (!place.addr) return { look: "vacant", words: "" };
  if (isSubject && step.event.event === "evict") return { look: "victim", words: "evicted" };
  if (isSubject && step.event.event === "second-chance") return { look: "spared", words: "bit 1→0" };
  if (!usesBits) return { look: "idle", words: "" };
  return place.accessed ? { look: "used", words: "bit 1" } : { look: "idle", words: "bit 0" };
}

/** @param {Place} place @param {Heap} heap @param {{look: string, words: string}} style @param {number} radius */
function drawPlace(place, heap, { look, words }, radius) {
  const page = place.addr ? String(heapPage(heap, place.addr)) : "";
  const name = page ? `page ${page}` : "empty";
  const node = shape("g", { class: `place ${look}` }, shape("title", {}, `${name} ${words}`), shape("circle", { r: radius }));
  if (radius < ROOM_FOR_WORDS) {
    node.append(shape("text", { "font-size": radius }, page));
    return node;
  }
  const fontSize = radius * 0.42;
  node.append(shape("text", { y: words ? -fontSize * 0.6 : 0, "font-size": fontSize, "font-weight": "bold" }, name));
  node.append(shape("text", { y: fontSize * 0.7, "font-size": fontSize }, words));
  return node;
}

/** @param {Model} model @param {Step} step @param {number} space @param {Quota} quota @param {Heap} heap */
export function quotaClock(model, step, space, quota, heap) {
  const usesBits = quota.policy !== "fifo";
  const radius = placeRadius(quota.count);
  const ring = OUTER_RADIUS - radius;
  const parts = [shape("circle", { class: "ring", r: ring })];
  for (let index = 0; index < quota.count; index++) {
    const place = model.space(space).places.get(index) ?? { addr: 0, accessed: false };
    const node = drawPlace(place, heap, lookOf(place, step, usesBits), radius);
    const { x, y } = pointAt(index / quota.count, ring);
    node.setAttribute("transform", `translate(${x} ${y})`);
    parts.push(node);
  }
  parts.push(hand(quota.hand / quota.count, ring - radius - GAP));

  const keys = [
    key("resident", "accessed"),
    key("idle", "not accessed"),
    key("spared", "second chance"),
    key("victim", "evicted"),
  ];
  const legend = usesBits
    ? el("p", "keys", ...keys)
    : el("p", "hint", "FIFO evicts the oldest page. It does not use accessed bits.");
  return {
    title: `Policy ${quota.policy}, ${counted(quota.count, "frame")}`,
    parts: [face(`The hand is at position ${quota.hand}`, parts), legend],
  };
}

// What the two clocks have in common: a round face and a hand. A turn of 0 is at the top, and 1 is a full circle.
import { shape } from "view/dom.js";

const HALF_SIZE = 130;
const HUB_RADIUS = 6;
const HEAD_LENGTH = 14;
const HEAD_HALF_WIDTH = 8;

/** @param {number} turn @param {number} radius */
export function pointAt(turn, radius) {
  const angle = 2 * Math.PI * turn;
  return { x: radius * Math.sin(angle), y: -radius * Math.cos(angle) };
}

/** @param {string} label @param {Node[]} parts */
export function face(label, parts) {
  const viewBox = `${-HALF_SIZE} ${-HALF_SIZE} ${2 * HALF_SIZE} ${2 * HALF_SIZE}`;
  return shape("svg", { class: "dial", viewBox, role: "img", "aria-label": label }, ...parts);
}

/** @param {number} turn @param {number} length */
export function hand(turn, length) {
  const neck = HEAD_LENGTH - length;
  return shape(
    "g",
    { class: "hand", transform: `rotate(${360 * turn})` },
    shape("line", { y2: neck }),
    shape("polygon", { points: `0,${-length} ${HEAD_HALF_WIDTH},${neck} ${-HEAD_HALF_WIDTH},${neck}` }),
    shape("circle", { r: HUB_RADIUS }),
  );
}

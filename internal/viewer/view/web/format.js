// Numbers, as people read them.

const UNITS = ["bytes", "KiB", "MiB", "GiB", "TiB"];
const UNIT_STEP = 1024;

/** Reads a trace's hexadecimal, which leaves out zeros. @param {string | undefined} text */
export const num = (text) => Number(text ?? 0);

/** @param {number} n */
export const hex = (n) => `0x${n.toString(16)}`;

/** @param {number} n */
export const commas = (n) => n.toLocaleString("en");

/** @param {number} n @param {string} noun */
export const counted = (n, noun) => `${commas(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} bytes */
export function size(bytes) {
  let amount = bytes;
  let unit = 0;
  while (amount >= UNIT_STEP && unit < UNITS.length - 1) {
    amount /= UNIT_STEP;
    unit++;
  }
  return `${Number(amount.toFixed(1))} ${UNITS[unit]}`;
}

/** @param {number} n @param {number} low @param {number} high */
export const clamp = (n, low, high) => Math.max(low, Math.min(n, high));

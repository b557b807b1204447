// A long run of pages or frames, drawn as small tiles. If they do not all fit, each tile stands for several.
import { colour } from "view/dom.js";

const SMALLEST_TILE = 6;
const LARGEST_TILE = 14;

export class Mosaic {
  /** The canvas must be laid out already. @param {HTMLCanvasElement} canvas @param {number} count */
  constructor(canvas, count) {
    this.canvas = canvas;
    this.width = Math.max(canvas.clientWidth, LARGEST_TILE);
    this.height = Math.max(canvas.clientHeight, LARGEST_TILE);
    this.side = LARGEST_TILE;
    while (this.side > SMALLEST_TILE && this.#room() < count) this.side--;
    this.columns = Math.floor(this.width / this.side);
    this.perTile = Math.max(Math.ceil(count / this.#room()), 1);
    /** @type {Record<string, number>[]} how many of each colour a tile has */
    this.tiles = Array.from({ length: Math.ceil(count / this.perTile) }, () => ({}));
  }

  #room() {
    return Math.floor(this.width / this.side) * Math.floor(this.height / this.side);
  }

  /** @param {number} index @param {string} ink the name of a colour */
  add(index, ink) {
    const tile = this.tiles[Math.floor(index / this.perTile)];
    if (tile) tile[ink] = (tile[ink] ?? 0) + 1;
  }

  /** Returns the index under a click. @param {MouseEvent} click */
  indexAt(click) {
    const column = Math.min(Math.floor(click.offsetX / this.side), this.columns - 1);
    const tile = Math.floor(click.offsetY / this.side) * this.columns + column;
    return Math.min(tile, this.tiles.length - 1) * this.perTile;
  }

  /** Gives each tile its commonest colour, and outlines the tiles of the given indexes. @param {number[]} outlined */
  paint(outlined) {
    const pen = this.canvas.getContext("2d");
    if (!pen) return;
    this.canvas.width = this.width * devicePixelRatio;
    this.canvas.height = this.height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);

    /** @type {Record<string, string>} */
    const inks = {};
    this.tiles.forEach((tile, i) => {
      const ink = commonest(tile) ?? "empty";
      inks[ink] ??= colour(ink);
      pen.fillStyle = inks[ink];
      pen.fillRect(...this.#square(i));
    });
    pen.strokeStyle = colour("ink");
    pen.lineWidth = 1.5;
    for (const index of outlined) pen.strokeRect(...this.#square(Math.floor(index / this.perTile)));
  }

  /** @param {number} tile @returns {[number, number, number, number]} */
  #square(tile) {
    const x = (tile % this.columns) * this.side;
    const y = Math.floor(tile / this.columns) * this.side;
    return [x + 1, y + 1, this.side - 1, this.side - 1];
  }
}

/** @param {Record<string, number>} counts @returns {string | undefined} */
export const commonest = (counts) => Object.keys(counts).sort((a, b) => counts[b] - counts[a])[0];

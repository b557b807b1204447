// Play and pause.
/** @import {Viewer} from "view/viewer.js" */
import { byId, menuById } from "view/dom.js";

/** At normal speed, in milliseconds: about as long as a caption takes to read. */
const STEP_TIME = 2000;
/** Faster than this, several steps are taken at once. */
const SHORTEST_TICK = 50;

export class Player {
  /** @type {number | undefined} */
  #timer;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
  }

  toggle() {
    if (this.#timer !== undefined) {
      this.pause();
      return;
    }
    if (this.viewer.cursor.atEnd) this.viewer.go(0);
    byId("play").textContent = "Pause";
    this.#schedule();
  }

  pause() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    byId("play").textContent = "Play";
  }

  #schedule() {
    const stepTime = STEP_TIME / Number(menuById("speed").value);
    const steps = Math.ceil(SHORTEST_TICK / stepTime);
    this.#timer = setTimeout(() => this.#tick(steps), steps * stepTime);
  }

  /** @param {number} steps */
  #tick(steps) {
    this.viewer.move(steps);
    if (this.viewer.cursor.atEnd) this.pause();
    else this.#schedule();
  }
}

// Where the viewer is among the steps that its filter keeps.
/** @import {Step} from "view/types.js" */
/** @import {Timeline} from "view/timeline.js" */
import { clamp } from "view/format.js";
import { FILTERS, isOfInterest, LANDMARKS } from "view/kinds.js";

export class Cursor {
  /** @type {Step[]} */
  steps = [];
  index = 0;
  filter = "all";
  /** @type {Record<string, number>} the index of each landmark's last step, so that drawing need not search */
  #last = {};

  /** @param {Timeline} timeline */
  constructor(timeline) {
    this.timeline = timeline;
    this.setFilter(timeline.start.show);
  }

  /** @returns {Step | undefined} */
  get step() {
    return this.steps[this.index];
  }

  get atEnd() {
    return this.index >= this.steps.length - 1;
  }

  /** Keeps the position, as nearly as the filter allows. Also picks up new events. @param {string} filter */
  setFilter(filter) {
    const number = this.step?.number ?? 0;
    const kept = this.timeline.steps.filter(FILTERS[filter]);
    this.filter = filter;
    this.steps = kept.length > 0 ? kept : this.timeline.steps.slice();
    for (const [kind, matches] of Object.entries(LANDMARKS)) this.#last[kind] = this.steps.findLastIndex(matches);
    this.goNear(number);
  }

  /** @param {number} index */
  go(index) {
    this.index = clamp(index, 0, this.steps.length - 1);
  }

  /** Goes to the first step at or after an event. @param {number} number */
  goNear(number) {
    const index = this.steps.findIndex((step) => step.number >= number);
    this.go(index < 0 ? this.steps.length : index);
  }

  /** Goes to an event, and removes the filter if the filter hides that event. @param {number} number */
  goToEvent(number) {
    if (!this.steps.some((step) => step.number === number)) this.setFilter("all");
    this.goNear(number);
  }

  /** Goes to the step at which the viewer opens. */
  goToOpening() {
    const { start, first } = this.timeline;
    const landmark = start.at ? this.steps.findIndex(LANDMARKS[start.at]) : -1;
    if (landmark >= 0) this.go(landmark);
    else if (first > 1) this.go(0);
    else this.go(this.steps.findIndex(isOfInterest));
  }

  /** @param {string} kind */
  hasAhead(kind) {
    return this.#last[kind] > this.index;
  }

  /** Returns the index of the nearest landmark in a direction. @param {string} kind @param {number} direction */
  find(kind, direction) {
    for (let i = this.index + direction; this.steps[i]; i += direction) {
      if (LANDMARKS[kind](this.steps[i])) return i;
    }
    return undefined;
  }

  /**
   * Returns the event whose state a step shows. That is the step's own event, except for a command with no steps after it.
   * The trace attaches changes to the next event, so the effect of `frames 3` arrives with an event that the filter hides.
   * @param {number} index
   */
  shownAt(index) {
    const step = this.steps[index];
    const next = this.steps[index + 1];
    const isQuietCommand = step.event.event === "note" && step.command !== next?.command;
    if (!isQuietCommand) return step;
    const { steps, first } = this.timeline;
    return next ? steps[next.number - first - 1] : steps[steps.length - 1];
  }
}

// What the chart plots: a figure, in pages, for each step.
/** @import {Cursor} from "view/cursor.js" */
/** @typedef {{name: string, look: string, values: number[]}} Series */
/** @typedef {{title: string, inBytes: boolean, series: Series[], ceilings: {name: string, look: string, value: number}[]}} Plot */
import { census } from "view/census.js";
import { isShortage } from "view/kinds.js";
import { heapRegion } from "view/scene.js";

/** Counting a heap's pages scans its address space at every step, which is too slow for a long trace. */
const LONGEST_STORY = 400;

/** @param {Cursor} cursor @returns {Plot} */
function machinePlot({ steps, timeline }) {
  const { header } = timeline.start;
  return {
    title: "The machine's memory",
    inBytes: true,
    series: [
      { name: "committed", look: "committed", values: steps.map(({ event }) => event.committed ?? 0) },
      { name: "in swap", look: "swapped", values: steps.map(({ event }) => event.swapped ?? 0) },
    ],
    ceilings: [
      { name: "commit limit", look: "limit", value: header.commit_limit },
      { name: "RAM", look: "ram", value: header.frames },
    ],
  };
}

/** @param {Cursor} cursor @returns {Plot} */
function heapPlot(cursor) {
  const { timeline } = cursor;
  const { model } = timeline;
  const counts = cursor.steps.map((step, index) => {
    timeline.seek(cursor.shownAt(index));
    const process = model.processes.get(step.event.pid ?? 0) ?? model.processes.get(step.process?.parent ?? 0);
    return process && census(model, process, heapRegion(model, process));
  });
  return {
    title: "Heap pages of the running process",
    inBytes: false,
    series: [
      { name: "reserved", look: "committed", values: counts.map((count) => count?.pages ?? 0) },
      { name: "resident", look: "resident", values: counts.map((count) => count?.resident ?? 0) },
      { name: "swapped", look: "swapped", values: counts.map((count) => count?.swapped ?? 0) },
    ],
    ceilings: [],
  };
}

/**
 * A short `heap` script gets a plot of the heap alone, since the runtime's pages would hide its few pages. A script that
 * reaches the commit limit gets the plot of the machine.
 * This changes the model's position in the trace.
 * @param {Cursor} cursor
 */
export function plotFor(cursor) {
  const isStory = cursor.filter === "heap" && cursor.steps.length <= LONGEST_STORY;
  return isStory && !cursor.steps.some(isShortage) ? heapPlot(cursor) : machinePlot(cursor);
}

// The chart. Its lines are named in a legend, because labels beside the lines could overlap.
/** @import {Plot} from "view/series.js" */
import { byId, el, key, shape } from "view/dom.js";
import { commas, size } from "view/format.js";
import { PAGE } from "view/paging.js";

/** The chart's own units, which the browser stretches to fit. */
const WIDTH = 400;
const HEIGHT = 100;
/** A ceiling further than this above the data would flatten it, and is left out. */
const CEILING_REACH = 1.5;

/** Returns the highest value in each interval, so that a short peak still shows. @param {number[]} values */
function peaks(values) {
  const count = Math.min(values.length, WIDTH);
  const highest = new Array(count).fill(0);
  values.forEach((value, i) => {
    const interval = Math.floor((i * count) / values.length);
    highest[interval] = Math.max(highest[interval], value);
  });
  return highest;
}

/** @param {number[]} values @param {number} top @param {string} look */
function staircase(values, top, look) {
  const tread = WIDTH / values.length;
  const points = values.map((value, i) => {
    const y = HEIGHT * (1 - value / top);
    return `${i * tread},${y} ${(i + 1) * tread},${y}`;
  });
  return shape("polyline", { class: look, points: points.join(" ") });
}

/** @param {Plot} plot @param {number} pages */
const amount = (plot, pages) => (plot.inBytes ? size(pages * PAGE) : commas(pages));

export class Chart {
  /** Draws what is the same at every step. @param {Plot} plot */
  constructor(plot) {
    this.plot = plot;
    const lines = plot.series.map(({ look, values }) => ({ look, values: peaks(values) }));
    const highest = Math.max(1, ...lines.flatMap((line) => line.values));
    this.ceilings = plot.ceilings.filter(({ value }) => value <= highest * CEILING_REACH);
    const top = Math.max(highest, ...this.ceilings.map(({ value }) => value));

    this.marker = shape("line", { class: "marker", y2: HEIGHT });
    const picture = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" });
    for (const { look, value } of this.ceilings) picture.append(staircase([value], top, look));
    for (const { look, values } of lines) picture.append(staircase(values, top, look));
    picture.append(this.marker);
    byId("chart-title").textContent = plot.title;
    byId("chart").replaceChildren(picture);
    byId("axis").replaceChildren(el("span", "", amount(plot, top)), el("span", "", "0"));
  }

  /** @param {number} index */
  show(index) {
    const { plot } = this;
    const x = String(((index + 0.5) / plot.series[0].values.length) * WIDTH);
    this.marker.setAttribute("x1", x);
    this.marker.setAttribute("x2", x);
    const keys = plot.series.map(({ name, look, values }) => key(`line ${look}`, `${amount(plot, values[index])} ${name}`));
    for (const ceiling of plot.ceilings) {
      const words = `${amount(plot, ceiling.value)} ${ceiling.name}`;
      keys.push(this.ceilings.includes(ceiling) ? key(`line ${ceiling.look}`, words) : el("span", "hint", words));
    }
    byId("totals").replaceChildren(...keys);
  }
}

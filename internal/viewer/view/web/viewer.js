// The viewer: the user's actions, and the redrawing after each one.
/** @import {Scene} from "view/types.js" */
/** @import {Choice} from "view/scene.js" */
/** @import {Timeline} from "view/timeline.js" */
import { Chart } from "view/chart.js";
import { drawClock } from "view/clock.js";
import { Cursor } from "view/cursor.js";
import { drawSharers, drawWalk } from "view/details.js";
import { byId } from "view/dom.js";
import { explain } from "view/explain.js";
import { clamp } from "view/format.js";
import { drawCPUs, drawMenus, drawNarration, drawNotice, drawPosition } from "view/header.js";
import { drawHeadings } from "view/headings.js";
import { isShortage } from "view/kinds.js";
import { PAGE, pageDown } from "view/paging.js";
import { drawPhysical } from "view/physical.js";
import { drawRegions } from "view/regions.js";
import { sceneFor } from "view/scene.js";
import { plotFor } from "view/series.js";
import { drawStage } from "view/stage.js";

export class Viewer {
  /** @type {Choice} */
  choice = {};
  /** @type {Scene | undefined} */
  scene;
  /** @type {Chart | undefined} */
  #chart;
  #hasCommands = false;
  #filterWasChosen = false;

  /** @param {Timeline} timeline */
  constructor(timeline) {
    this.cursor = new Cursor(timeline);
  }

  /** Opens at the event that the address names, as in PAGE.html#12, or else at the first of interest. */
  open() {
    const number = Number.parseInt(location.hash.slice(1), 10);
    if (Number.isNaN(number)) this.cursor.goToOpening();
    else this.cursor.goToEvent(number);
    this.choice = {};
    this.#stepsChanged();
  }

  /** Picks up a running machine's new events, and goes to the latest unless the user has stepped back. @param {Timeline} timeline */
  update(timeline) {
    const { cursor } = this;
    const following = cursor.atEnd;
    cursor.timeline = timeline;
    const fitting = timeline.command ? "heap" : "program"; // `heap` is running
    cursor.setFilter(following && !this.#filterWasChosen ? fitting : cursor.filter);
    if (following) {
      cursor.go(cursor.steps.length);
      this.#followEvent();
    }
    this.#stepsChanged();
  }

  /** @param {string} filter */
  setFilter(filter) {
    this.#filterWasChosen = true;
    this.cursor.setFilter(filter);
    this.#stepsChanged();
  }

  /** @param {number} index */
  go(index) {
    this.cursor.go(index);
    this.#followEvent();
    this.draw();
  }

  /** @param {number} steps */
  move(steps) {
    this.go(this.cursor.index + steps);
  }

  /** @param {string} kind @param {number} direction */
  jump(kind, direction) {
    this.go(this.cursor.find(kind, direction) ?? this.cursor.index);
  }

  /** @param {Choice} choice */
  choose(choice) {
    Object.assign(this.choice, choice);
    this.draw();
  }

  /** A chosen region, and its process, stay chosen until the user chooses another. @param {number | undefined} addr */
  chooseRegion(addr) {
    const pid = addr === undefined ? undefined : this.scene?.process?.pid;
    this.choose({ pid, region: addr, near: undefined, page: undefined });
  }

  /** @param {number} pid @param {number} addr */
  choosePage = (pid, addr) => {
    const beside = this.scene?.sides.find((process) => process.pid !== pid)?.pid;
    this.choose({ pid, beside, page: addr, near: addr });
  };

  /** Chooses a page further up or down the region. @param {number} pages */
  movePage(pages) {
    const { process, region, rows = [], addr } = this.scene ?? {};
    if (!process || !region || rows.length === 0) return;
    const isOnShow = addr !== undefined && rows.includes(pageDown(addr));
    const wanted = isOnShow ? pageDown(addr) + pages * PAGE : rows[0];
    this.choosePage(process.pid, clamp(wanted, region.start, region.end - PAGE));
  }

  clearChoices() {
    this.choice = {};
    this.draw();
  }

  /** A page is chosen for one step, unless its region was chosen too. */
  #followEvent() {
    const { choice } = this;
    if (choice.region === undefined && choice.page !== undefined) this.choice = {};
  }

  #stepsChanged() {
    const { timeline, steps } = this.cursor;
    drawNotice(timeline);
    this.#hasCommands = steps.some((step) => step.command);
    this.#chart = new Chart(plotFor(this.cursor));

    // A small screen has room for one panel beside the stage.
    let aside = "none";
    if (steps.some(isShortage)) aside = "chart";
    if (timeline.model.hasClock) aside = "clock";
    document.body.dataset.aside = aside;
    this.draw();
  }

  draw() {
    const { cursor, choice } = this;
    const { step, timeline } = cursor;
    const { model } = timeline;
    if (!step) {
      byId("sentence").textContent = "There are no events to show.";
      return;
    }
    timeline.seek(cursor.shownAt(cursor.index));
    const scene = sceneFor(cursor, step, choice);
    this.scene = scene;

    byId("sentence").textContent = explain(model, step);
    drawPosition(cursor, step);
    drawCPUs(step, timeline.start.header.cpus ?? 1);
    drawNarration(step, this.#hasCommands);
    drawMenus(model, scene, choice);
    drawHeadings(model, scene, this.choosePage);
    drawStage(model, scene, this.choosePage);
    drawSharers(model, scene);
    drawWalk(model, scene);
    drawRegions(model, scene, (addr) => this.chooseRegion(addr));
    drawClock(model, scene);
    drawPhysical(model, scene, timeline.start.header);
    this.#chart?.show(cursor.index);
  }
}

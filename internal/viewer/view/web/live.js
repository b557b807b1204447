// Following a machine that is running under --watch.
/** @import {Timeline} from "view/timeline.js" */
import { wireControls } from "view/controls.js";
import { byId } from "view/dom.js";
import { readFeed } from "view/feed.js";
import { Viewer } from "view/viewer.js";

/** In milliseconds. Drawing every burst of events would leave no time to read them in. */
const REDRAW_DELAY = 100;
const RETRY_DELAY = 500;

/** @type {Viewer | undefined} */
let viewer;
/** @type {number | undefined} */
let redraw;
/** @type {Timeline | undefined} */
let latest;

function show() {
  clearTimeout(redraw);
  redraw = undefined;
  if (!latest?.steps.length) return;
  if (!viewer) {
    viewer = new Viewer(latest);
    viewer.cursor.go(latest.steps.length);
    wireControls(viewer);
  }
  viewer.update(latest);
  document.body.dataset.ready = "yes";
}

/** @param {Timeline} timeline */
function showSoon(timeline) {
  latest = timeline;
  redraw ??= setTimeout(show, REDRAW_DELAY);
}

/** @param {"running" | "stopped"} state @param {string} words */
function setStatus(state, words) {
  const status = byId("status");
  status.hidden = false;
  status.className = state;
  status.textContent = words;
}

/** Returns why the feed ended. The launcher disconnects a page that stops reading, so a broken feed is retried. */
async function follow() {
  const stopped = "The machine has stopped";
  for (;;) {
    const response = await fetch("feed").catch(() => undefined);
    if (!response?.body) return stopped;
    if (!response.ok) return response.text();
    setStatus("running", "● Live");
    const timeline = await readFeed(response.body, showSoon).catch((error) => console.warn(error));
    if (timeline?.stop) return stopped;
    await new Promise((resolve) => setTimeout(resolve, RETRY_DELAY));
  }
}

export async function watch() {
  byId("sentence").textContent = "Waiting for the machine…";
  const why = await follow();
  show();
  setStatus("stopped", why);
  if (!viewer) byId("sentence").textContent = "There are no events to show.";
}

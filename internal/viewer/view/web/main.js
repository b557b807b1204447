// Where the page starts.
import { wireControls } from "view/controls.js";
import { byId } from "view/dom.js";
import { readFeed, unpack } from "view/feed.js";
import { watch } from "view/live.js";
import { Viewer } from "view/viewer.js";

/** @param {string} packed */
async function showTrace(packed) {
  const timeline = await readFeed(unpack(packed));
  if (!timeline) throw new Error("it is empty");
  const viewer = new Viewer(timeline);
  wireControls(viewer);
  viewer.open();
}

try {
  const packed = byId("trace").textContent;
  await (packed ? showTrace(packed) : watch());
} catch (error) {
  byId("sentence").textContent = `This page cannot show its trace: ${error}`;
}
document.body.dataset.ready = "yes";

// Reading a feed, whether it is packed into the page or comes from a running machine. feed.go describes it.
/** @import {Message} from "view/types.js" */
import { Timeline } from "view/timeline.js";

/** @param {string} packed gzip, in base64 */
export function unpack(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
}

/** @param {Timeline | undefined} timeline @param {Message} message */
function take(timeline, message) {
  if ("start" in message) return new Timeline(message);
  if (!timeline) return undefined; // the machine stopped before it had started
  if ("state" in message) timeline.restore(message.state);
  else if ("part" in message) timeline.parts.push(message.part);
  else if ("stop" in message) timeline.stop = message.stop;
  else timeline.add(message);
  return timeline;
}

/**
 * Reads a feed to its end, and returns its last timeline.
 * @param {ReadableStream<Uint8Array>} stream @param {(timeline: Timeline) => void} [onUpdate]
 */
export async function readFeed(stream, onUpdate) {
  const reader = stream.getReader();
  const decoder = new TextDecoder();
  /** @type {Timeline | undefined} */
  let timeline;
  let partial = "";
  for (;;) {
    const { value, done } = await reader.read();
    if (done) return timeline;
    const lines = decoder.decode(value, { stream: true }).split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? "";
    for (const line of lines) timeline = take(timeline, JSON.parse(line));
    if (timeline) onUpdate?.(timeline);
  }
}

// A note is "COMMAND # comment", or a remark: "# comment".

/** Finds the page in heap's `read N` and `write N`, and in the remarks of its `refs`. */
const NAMED_PAGE = /^(?:read|write|# Page) +(\d+)\b/;

/** @param {string} text */
export function parseNote(text) {
  const mark = text.indexOf("#");
  if (mark < 0) return { command: text.trim(), comment: "" };
  return { command: text.slice(0, mark).trim(), comment: text.slice(mark + 1).trim() };
}

/** @param {string} text */
export const isRemark = (text) => text.startsWith("#");

/** An access without a page fault leaves no event, so only its note names the page. @param {string} text */
export function pageNamedIn(text) {
  const match = NAMED_PAGE.exec(text);
  return match ? Number(match[1]) : undefined;
}

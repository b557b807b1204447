// Every edit to the model is noted with the value that it replaced, so moving in time is undoing or redoing edits.

/** An edit is a map, a key, the old value and the new value. The array is flat, since an object per edit would double the memory. */
const EDIT_SIZE = 4;

/** @template K, V @param {Map<K, V>} map @param {K} key @param {V | undefined} value */
function put(map, key, value) {
  if (value === undefined) map.delete(key);
  else map.set(key, value);
}

export class Journal {
  /** @type {unknown[]} */
  #edits = [];
  #applied = 0;

  /** The position after the latest edit. */
  get end() {
    return this.#edits.length;
  }

  /**
   * Sets a key, or with undefined deletes it. The journal must be at its end.
   * @template K, V @param {Map<K, V>} map @param {K} key @param {V | undefined} value
   */
  set(map, key, value) {
    const old = map.get(key);
    if (old === value) return;
    this.#edits.push(map, key, old, value);
    this.#applied = this.end;
    put(map, key, value);
  }

  /** @param {number} position */
  seek(position) {
    while (this.#applied < position) {
      const edit = this.#editAt(this.#applied);
      put(edit.map, edit.key, edit.after);
      this.#applied += EDIT_SIZE;
    }
    while (this.#applied > position) {
      this.#applied -= EDIT_SIZE;
      const edit = this.#editAt(this.#applied);
      put(edit.map, edit.key, edit.before);
    }
  }

  /** @param {number} at */
  #editAt(at) {
    const edits = this.#edits;
    const map = /** @type {Map<unknown, unknown>} */ (edits[at]);
    return { map, key: edits[at + 1], before: edits[at + 2], after: edits[at + 3] };
  }
}

// Making elements. A string always becomes a text node, so nothing from the guest can become markup.

const SVG = "http://www.w3.org/2000/svg";

/** @param {string} id */
export function byId(id) {
  const node = document.getElementById(id);
  if (!node) throw new Error(`the page has no #${id}`);
  return node;
}

/** @param {string} id */
export const menuById = (id) => /** @type {HTMLSelectElement} */ (byId(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} classes @param {...(Node | string)} children
 */
export function el(tag, classes, ...children) {
  const node = document.createElement(tag);
  node.className = classes;
  node.append(...children);
  return node;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
export function shape(tag, attributes, ...children) {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** An item of a legend. @param {string} look @param {string} text */
export const key = (look, text) => el("span", "key", el("span", `swatch ${look}`), text);

/** Returns one of the style sheet's colours, for a canvas. @param {string} name */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/**
 * Leaves a menu's options alone if they are the same, since replacing them would close it.
 * @param {HTMLSelectElement} menu @param {{value: string, label: string}[]} options @param {string} chosen
 */
export function fillMenu(menu, options, chosen) {
  const signature = JSON.stringify(options);
  if (menu.dataset.options !== signature) {
    menu.dataset.options = signature;
    menu.replaceChildren();
    for (const { value, label } of options) menu.add(new Option(label, value));
  }
  menu.value = chosen;
}

// One field: its label, its value, and how it is brought into view.

import { read, write } from "./values.js";

// A field that has not been edited gives back exactly the value that it was given.
const given = new WeakMap();
// A saved case keeps a slip with this after it, so that nothing can read it as a number.
const UNREAD = " (not understood)";
let lastId = 0;

export const byId = (id) => document.getElementById(id);
export const copyOf = (template) => byId(template).content.firstElementChild.cloneNode(true);
export const labelOf = (input) => input.parentElement.querySelector("label");
export const errorOf = (input) => input.parentElement.querySelector(".error");
export const textOf = (input) => (input.type === "checkbox" ? (input.checked ? "true" : "") : input.value.trim());
export const asSlip = (input) => (textOf(input) ? textOf(input) + UNREAD : undefined);

export class Missing extends Error {}

/** Tie each field under `parent` to its label and its notes. */
export function connect(parent) {
  for (const input of parent.querySelectorAll("[name]")) {
    const notes = [...input.parentElement.querySelectorAll("small")];
    for (const element of [input, ...notes]) element.id = `field-${++lastId}`;
    labelOf(input).htmlFor = input.id;
    input.setAttribute("aria-describedby", notes.map((note) => note.id).join(" "));
  }
}

export function valueOf(input) {
  const text = textOf(input);
  if (given.get(input)?.text === text) return given.get(input).value;
  if (!text && input.required) throw new Missing();
  if (!text) return undefined;
  if (input.dataset.kind === "section") return Object.create(null);
  return input.type === "checkbox" ? true : read(input.dataset.kind, text);
}

/** With no value, the field is emptied, and counts as answered even if it is required. */
export function setValue(input, value) {
  const isSlip = typeof value === "string" && value.endsWith(UNREAD);
  const text = value === undefined ? "" : isSlip ? value.slice(0, -UNREAD.length) : write(input.dataset.kind, value);
  if (input.options && ![...input.options].some((option) => option.value === text)) {
    input.add(Object.assign(new Option(text, text), { className: "from-file" }));
  }
  if (input.type === "checkbox") input.checked = ["true", "yes", "on", "y", "t", "1"].includes(text.toLowerCase());
  else input.value = text;
  if (isSlip) given.delete(input);
  else given.set(input, { text: textOf(input), value });
}

export function forget(input) {
  given.delete(input);
}

export function unfold(input) {
  input.closest("details")?.setAttribute("open", "");
}

export function goTo(input) {
  unfold(input);
  input.scrollIntoView({ block: "center" });
  input.focus();
}

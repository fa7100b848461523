// Making elements. Whatever is put in them is text, never HTML.

let lastId = 0;

export const byId = (id) => document.getElementById(id);
export const newId = () => `part-${++lastId}`;

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (label, onclick) => element("button", { type: "button", onclick }, label);

/** An input under its label. */
export function labelled(text, input, ...after) {
  input.id = newId();
  return element("div", { className: "field" }, element("label", { htmlFor: input.id }, text), input, ...after);
}

/** Setting what is there already would move the caret, or have a screen reader say it again. */
export function set(target, property, value) {
  if (target[property] !== value) target[property] = value;
}

/** Give a select its options, as pairs of a value and a label, and choose one. */
export function setOptions(select, pairs, value) {
  const present = [...select.options].map((option) => [option.value, option.textContent]);
  if (JSON.stringify(present) !== JSON.stringify(pairs)) select.replaceChildren(...pairs.map(([key, text]) => new Option(text, key)));
  set(select, "value", value);
}

export function unfold(part) {
  part.closest("details")?.setAttribute("open", "");
}

export function goTo(input) {
  unfold(input);
  input.scrollIntoView({ block: "center" });
  input.focus();
}

export const tell = (text) => set(byId("notice"), "textContent", text);

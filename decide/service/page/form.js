// The form as a case, a case as the form, and each fault at its field.

import { read, write } from "./values.js";

export const form = document.getElementById("case");
const offers = document.getElementById("offers");
const others = document.getElementById("others");
const way = document.getElementById("way");
// A field that has not been edited gives back exactly the value that it was given.
const given = new WeakMap();
let lastId = 0;

const isSection = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const fieldsIn = (parent) => [...parent.querySelectorAll("[name]:enabled")];
const labelOf = (input) => input.parentElement.querySelector("label");
const errorOf = (input) => input.parentElement.querySelector(".error");
const textOf = (input) => (input.type === "checkbox" ? (input.checked ? "true" : "") : input.value.trim());
const copyOf = (template) => document.getElementById(template).content.firstElementChild.cloneNode(true);

function connect(parent) {
  for (const input of parent.querySelectorAll("[name]")) {
    const notes = [...input.parentElement.querySelectorAll("small")];
    for (const element of [input, ...notes]) element.id = `field-${++lastId}`;
    labelOf(input).htmlFor = input.id;
    input.setAttribute("aria-describedby", notes.map((note) => note.id).join(" "));
  }
}

function valueOf(input) {
  const text = textOf(input);
  if (given.get(input)?.text === text) return given.get(input).value;
  if (!text && input.required) throw new Error("Please fill this in.");
  if (!text) return undefined;
  return input.type === "checkbox" ? true : read(input.dataset.kind, text);
}

function setValue(input, value) {
  const text = write(input.dataset.kind, value);
  if (input.options && ![...input.options].some((option) => option.value === text)) {
    input.add(Object.assign(new Option(text, text), { className: "from-file" }));
  }
  if (input.type === "checkbox") input.checked = ["true", "yes", "on", "y", "t", "1"].includes(text.toLowerCase());
  else input.value = text;
  given.set(input, { text: textOf(input), value });
}

function showWay() {
  for (const group of form.querySelectorAll("[data-ways]")) {
    group.hidden = group.disabled = !group.dataset.ways.split(" ").includes(way.value);
  }
}

function numberOffers() {
  [...offers.children].forEach((card, index) => {
    card.querySelector("legend").textContent = `Offer ${index + 1}`;
    card.querySelector("button").textContent = `Remove offer ${index + 1}`;
  });
}

export function addOffer() {
  const card = offers.appendChild(copyOf("offer"));
  card.querySelector("button").addEventListener("click", () => {
    card.remove();
    numberOffers();
    document.getElementById("add").focus();
    form.dispatchEvent(new Event("input"));
  });
  connect(card);
  numberOffers();
  return card;
}

/** Put a value in its field. A key that the form does not know gets a field of its own, so nothing is lost. */
function place(name, value, fields, spare) {
  let input = fields.find((each) => each.name === name);
  if (!input) {
    const field = spare.appendChild(copyOf("other"));
    input = field.querySelector("input");
    input.name = labelOf(input).textContent = name;
    connect(field);
  }
  setValue(input, value);
  if (!input.required && !/^(report|preference)\./.test(name)) input.closest("details")?.setAttribute("open", "");
}

export function fill({ problem, ...sections }) {
  const spare = others.querySelector("div");
  for (const each of [...offers.children, ...spare.children, ...form.querySelectorAll(".from-file")]) each.remove();
  const token = form.elements.token.value;
  form.reset();
  form.elements.token.value = token;
  for (const input of form.querySelectorAll("[name]")) given.delete(input);
  way.value = [...way.options].find(({ value }) => sections.prognosis?.[value] !== undefined)?.value ?? "other";
  showWay();
  const fields = fieldsIn(form);
  for (const [section, keys] of Object.entries(sections)) {
    if (section === "offers" && Array.isArray(keys) && keys.every(isSection)) {
      for (const offer of keys) {
        const card = addOffer();
        for (const [key, value] of Object.entries(offer)) place(key, value, fieldsIn(card), card.querySelector(".fields"));
      }
    } else if (isSection(keys)) {
      for (const [key, value] of Object.entries(keys)) place(`${section}.${key}`, value, fields, spare);
    } else {
      place(section, keys, fields, spare);
    }
  }
  others.hidden = !spare.children.length;
}

/** Return the case, each field by its dotted key, and the faults that are plain without the service. */
export function current() {
  const section = () => Object.create(null);
  const data = Object.assign(section(), { problem: "advice" });
  const fields = new Map();
  const errors = [];

  function take(input, key, store) {
    fields.set(key, input);
    let value;
    try {
      value = valueOf(input);
    } catch (error) {
      errors.push({ field: key, message: error.message });
      value = textOf(input) || undefined; // so that a saved case keeps the slip
    }
    if (value !== undefined) store(value);
  }

  for (const input of fieldsIn(form).filter((each) => !offers.contains(each))) {
    const [name, key] = input.name.split(/\.(.*)/s);
    take(input, input.name, (value) => {
      if (key === undefined) data[name] = value;
      else (data[name] ??= section())[key] = value;
    });
  }
  if (!data.prognosis && !errors.length) errors.push({ field: "prognosis.table", message: "Please choose one." });
  if (isSection(data.preference)) data.preference.model ??= "expected-utility";
  const filled = [...offers.children].filter((card) => fieldsIn(card).some(textOf));
  const quoted = filled.map((card, index) => {
    const offer = section();
    for (const input of fieldsIn(card)) take(input, `offers[${index}].${input.name}`, (value) => (offer[input.name] = value));
    return offer;
  });
  if (quoted.length) data.offers = quoted;
  return { data, fields, errors };
}

/** The field of a key; or else the one that holds it, or the first that lies under it. */
function fieldFor(key, fields) {
  const lies = (inner, outer) => inner.startsWith(`${outer}.`) || inner.startsWith(`${outer}[`);
  return fields.get(key) ?? fields.get([...fields.keys()].find((name) => lies(key, name) || lies(name, key)));
}

/** Show each fault at its field, in the form's own words. Return what is to be done. */
export function showErrors(errors, fields) {
  for (const input of form.querySelectorAll("[name]")) {
    input.removeAttribute("aria-invalid");
    errorOf(input).textContent = "";
  }
  const unplaced = [];
  const marked = new Set();
  for (const { field, message } of errors) {
    const input = field && fieldFor(field, fields);
    const text = message
      .replace(`${field}: `, "")
      .replace(/[a-z]+(\[\d+])?\.[a-z_]+/g, (key) => (fields.has(key) ? `“${labelOf(fields.get(key)).textContent}”` : key))
      .replace(/”\[(\d+)]/g, (_, index) => `”, entry ${Number(index) + 1},`)
      .replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
    if (!input) {
      unplaced.push(text);
      continue;
    }
    marked.add(`“${labelOf(input).textContent}”`);
    input.setAttribute("aria-invalid", "true");
    errorOf(input).textContent = `${errorOf(input).textContent} ${text}`.trim();
    input.closest("details")?.setAttribute("open", "");
  }
  if (marked.size) unplaced.push(`Mend ${[...marked].join(" and ")}, and the advice will follow.`);
  return unplaced.join(" ");
}

connect(form);
way.addEventListener("input", showWay);
// On leaving a field, show how it was understood.
form.addEventListener("change", ({ target }) => {
  if (target.type !== "text" || !textOf(target)) return;
  try {
    setValue(target, valueOf(target));
  } catch {
    // The fault is shown at the field.
  }
});

// The form as a case, a case as the form, and each fault at its field.

import { Missing, asSlip, byId, connect, copyOf, errorOf, forget, labelOf, setValue, textOf, unfold, valueOf } from "./fields.js";
import { addCard, arrange, cardsOf, form, named } from "./layout.js";

// The keys of the fields that an opened file has added. A key may itself hold a dot.
const paths = new WeakMap();
// These have a value for every client, so theirs is no reason to unfold a part of the form.
const USUAL = /^(report\.(currency|date)|preference\.model|insured\.discount_rate|household\.essential_share)$/;

const isSection = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const section = () => Object.create(null);
const pathOf = (input) => paths.get(input) ?? input.name.split(".");
const ownerOf = (input) => input.closest(".card") ?? form;
const fieldsOf = (owner) => [...owner.querySelectorAll("[name]:enabled")].filter((input) => ownerOf(input) === owner);

/** Put a value in its field. A key that the form does not know gets a field of its own, so nothing is lost. */
function place(owner, path, value) {
  const name = path.join(".");
  const fields = path.some((key) => key.includes(".")) ? [] : fieldsOf(owner);
  let input = fields.find((each) => each.name === name);
  if (input?.dataset.kind === "section" && isSection(value)) {
    input.checked = true;
    unfold(input);
    arrange();
    return placeAll(owner, path, value);
  }
  const hasParts = isSection(value) && Object.keys(value).length && fields.some((each) => each.name.startsWith(`${name}.`));
  if (!input && hasParts) return placeAll(owner, path, value);
  if (!input || input.dataset.kind === "section") {
    const field = (owner === form ? byId("others") : owner).querySelector(".spare").appendChild(copyOf("other"));
    input = field.querySelector("input");
    input.name = labelOf(input).textContent = name;
    paths.set(input, path);
    connect(field);
  }
  setValue(input, value);
  if (!USUAL.test(name)) unfold(input);
}

function placeAll(owner, path, keys) {
  for (const [key, value] of Object.entries(keys)) place(owner, [...path, key], value);
}

function clear() {
  for (const each of form.querySelectorAll(".card, .spare > *, .from-file")) each.remove();
  const token = byId("token").value;
  form.reset();
  byId("token").value = token;
  for (const input of form.querySelectorAll("[name]")) forget(input);
  for (const each of form.querySelectorAll("details")) each.open = false;
}

export function fill({ problem, ...sections }) {
  clear();
  for (const life of form.querySelectorAll(".life")) {
    const outlook = life.dataset.key.split(".").reduce((keys, key) => keys?.[key], sections);
    const way = life.querySelector(".way");
    const found = [...way.options].find(({ value }) => outlook?.[value] !== undefined);
    way.value = found?.value ?? (outlook && !outlook.course ? "other" : "doctor_months");
    // A file that does not say has always meant a mean.
    if (found?.value === "life_expectancy_months") setValue(named(`${life.dataset.key}.statistic`), undefined);
  }
  arrange();
  if (isSection(sections.policy) && !sections.policies) [sections.policies, sections.policy] = [[sections.policy], undefined];
  for (const [name, value] of Object.entries(sections).filter(([, each]) => each !== undefined)) {
    if (["policies", "offers"].includes(name) && Array.isArray(value) && value.every(isSection)) {
      for (const keys of value) placeAll(addCard(name), [], keys);
    } else {
      place(form, [name], value);
    }
  }
  if (!cardsOf("policies").length) addCard("policies");
  byId("others").hidden = !byId("others").querySelector("input");
  arrange();
}

/** Return the case, each field by its dotted key, and the faults that are plain without the service. */
export function current() {
  const fields = new Map();
  const errors = [];

  function keysOf(owner, prefix) {
    const keys = section();
    for (const input of fieldsOf(owner)) {
      fields.set(prefix + input.name, input);
      let value;
      try {
        value = valueOf(input);
      } catch (error) {
        errors.push({ field: prefix + input.name, message: error.message, isMissing: error instanceof Missing });
        value = asSlip(input);
      }
      if (value === undefined) continue;
      const path = pathOf(input);
      const inner = path.slice(0, -1).reduce((outer, key) => (isSection(outer[key]) ? outer[key] : (outer[key] = section())), keys);
      inner[path.at(-1)] = structuredClone(value);
    }
    return keys;
  }

  const data = Object.assign(section(), { problem: "advice" }, keysOf(form, ""));
  const policies = cardsOf("policies");
  const isOnlyOne = policies.length === 1 && !["name", "tax_basis"].some((name) => textOf(named(name, policies[0])));
  if (isOnlyOne) data.policy = keysOf(policies[0], "policy.");
  else data.policies = policies.map((card, index) => keysOf(card, `policies[${index}].`));
  const offers = cardsOf("offers").filter((card) => fieldsOf(card).some((input) => input.name !== "policy" && textOf(input)));
  if (offers.length) data.offers = offers.map((card, index) => keysOf(card, `offers[${index}].`));
  if (!data.prognosis && !errors.length) errors.push({ field: "prognosis.table", isMissing: true });
  if (isSection(data.preference)) data.preference.model ??= "expected-utility";
  return { data, fields, errors };
}

/** The field of a key; or else the innermost that holds it, or the first that lies under it. */
export function fieldFor(key, fields) {
  const lies = (inner, outer) => inner.startsWith(`${outer}.`) || inner.startsWith(`${outer}[`);
  const names = [...fields.keys()];
  return fields.get(key) ?? fields.get(names.find((name) => lies(name, key)) ?? names.findLast((name) => lies(key, name)));
}

/** Show each fault at its field, in the form's own words. Return what is to be done. */
export function showErrors(errors, fields) {
  for (const input of form.querySelectorAll("[name]")) {
    input.removeAttribute("aria-invalid");
    errorOf(input).textContent = "";
  }
  const quoted = (input) => `“${labelOf(input).textContent}”`;
  const [unplaced, empty, marked] = [[], new Set(), new Set()];
  for (const { field, message, isMissing } of errors) {
    const input = field && fieldFor(field, fields);
    if (input) unfold(input);
    if (isMissing) {
      empty.add(quoted(input));
      continue;
    }
    const text = message
      .replace(`${field}: `, "")
      .replace(/[a-z]+(\[\d+])?(\.[a-z_]+)+/g, (key) => (fields.has(key) ? quoted(fields.get(key)) : key))
      .replace(/”\[(\d+)]/g, (_, index) => `”, entry ${Number(index) + 1},`)
      .replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
    if (!input || input.closest("[hidden]")) {
      unplaced.push(text);
      continue;
    }
    marked.add(quoted(input));
    input.setAttribute("aria-invalid", "true");
    errorOf(input).textContent = `${errorOf(input).textContent} ${text}`.trim();
  }
  const listed = (names) => new Intl.ListFormat("en-GB").format(names);
  const [first, ...rest] = [marked.size && `mend ${listed(marked)}`, empty.size && `fill in ${listed(empty)}`].filter(Boolean);
  if (first) unplaced.push(`${[first[0].toUpperCase() + first.slice(1), ...rest].join(", ")}, and the advice will follow.`);
  return unplaced.join(" ");
}

// On leaving a field, show how it was understood.
form.addEventListener("change", ({ target }) => {
  if (target.type !== "text" || !textOf(target)) return;
  try {
    setValue(target, valueOf(target));
  } catch {
    // The fault is shown at the field.
  }
});

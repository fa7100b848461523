// One field on the screen. It shows what the client holds, and hands over what is typed; it keeps nothing itself.

import { valueOf } from "./case.js";
import { cardWith, change, client, nameOf, setPeriod, textOf, type } from "./client.js";
import { element, labelled, newId, set, setOptions } from "./dom.js";
import { applies, isRequired, labelOf } from "./fields.js";
import { read, withoutPeriod, write } from "./values.js";

const PERIODS = [["year", "a year"], ["month", "a month"]];
const TIDIED = ["money", "sums", "list", "percent", "percents", "months", "span"];

function inputFor({ kind, choices }) {
  if (choices || kind === "policy") return element("select", {});
  if (["lines", "pasted"].includes(kind)) return element("textarea", { rows: 5, className: kind, spellcheck: false });
  if (["flag", "section"].includes(kind)) return element("input", { type: "checkbox" });
  return element("input", { type: "text", autocomplete: "off", spellcheck: false, inputMode: ["money", "number"].includes(kind) ? "decimal" : "text" });
}

function optionsOf({ kind, choices, blank }, text) {
  if (kind === "policy") return [["", ""], ...client.policies.map((policy) => [policy.id, nameOf(policy)])];
  const pairs = [...(blank === undefined ? [] : [["", blank]]), ...Object.entries(choices)];
  // A file may hold what is not on the list.
  return pairs.some(([value]) => value === text) ? pairs : [...pairs, [text, text]];
}

/** On leaving a field, show how it was understood. Its value stays the same. */
function tidy(field, card) {
  if (!TIDIED.includes(field.kind) || !textOf(card, field.key) || Object.hasOwn(card.exact, field.key)) return;
  try {
    const [text, period] = field.byPeriod ? withoutPeriod(textOf(card, field.key)) : [textOf(card, field.key)];
    const tidied = { ...card, typed: { [field.key]: write(field.kind, read(field.kind, text)) }, periods: { ...card.periods, ...(period && { [field.key]: period }) } };
    if (JSON.stringify(valueOf(field, tidied)) !== JSON.stringify(valueOf(field, card))) return;
    change(() => {
      card.typed[field.key] = tidied.typed[field.key];
      card.periods = tidied.periods;
    });
  } catch {
    // The fault is shown at the field.
  }
}

function isShown(field, card, input) {
  if (!applies(field, card, client)) return false;
  if (client.policies.length > 1 || input === document.activeElement) return true;
  if (field.kind === "policy") return !cardWith(card.typed.policy);
  return !field.isRare || Boolean(textOf(card, field.key));
}

export function fieldView(field, card) {
  const { key } = field;
  const input = Object.assign(inputFor(field), { name: key });
  const isTick = input.type === "checkbox";
  const [hint, doubt, error] = ["", "doubt", "error"].map((className) => element("small", { className, id: newId() }));
  const root = labelled("", input, hint, doubt, error);
  const period = field.byPeriod && element("select", { ariaLabel: `Period of ${field.label.toLowerCase()}` });
  hint.textContent = field.hint ?? "";
  input.setAttribute("aria-describedby", `${hint.id} ${doubt.id} ${error.id}`);
  root.classList.toggle("tick", isTick);
  root.classList.toggle("full", Boolean(field.wide || period));
  input.oninput = () => type(card, key, isTick ? (input.checked ? "true" : "") : input.value);
  if (input.type === "text") input.onchange = () => tidy(field, card);
  if (period) {
    hint.before(element("div", { className: "amount" }, input, period));
    period.oninput = () => setPeriod(card, key, period.value);
  }

  function draw() {
    const text = card.typed[key] ?? "";
    root.hidden = !isShown(field, card, input);
    set(root.firstChild, "textContent", labelOf(field, card));
    input.ariaRequired = isRequired(field, card, client) ? "true" : null;
    if (isTick) input.checked = Boolean(text);
    else if (input.options) setOptions(input, optionsOf(field, text), field.kind === "policy" && !cardWith(text) ? "" : text);
    else set(input, "value", text);
    if (period) setOptions(period, PERIODS, card.periods[key] ?? "year");
    // An illustration that counts is the one that the planner saw read.
    if (field.kind === "pasted") input.readOnly = Boolean(card.typed.illustration);
  }
  return { root, draw, field, card, input, doubt, error };
}

// The advice's questions, each answered where it stands.

import { isSection, placeOf } from "./case.js";
import { cardWith, change, client, textOf, type } from "./client.js";
import { button, byId, element, newId } from "./dom.js";
import { LISTS, applies } from "./fields.js";
import { add, fieldViews, giveBack, lend, rootOf, sayingOf } from "./form.js";
import { addFromKeys, place } from "./opening.js";

// The question whose fields are open. It stays until it is done, though the first digit may answer it.
let open = null;
// After a question is answered its buttons are gone, so the focus needs a new place.
let wantsFocus = false;

const listOf = (dotted) => Object.keys(LISTS).find((list) => new RegExp(`^${list}\\b`).test(dotted));

function answer(edit) {
  wantsFocus = true;
  change(edit);
}

function setValues(values, sent) {
  const added = {};
  for (const [dotted, value] of Object.entries(values)) {
    const { card, key } = placeOf(dotted, sent);
    const [list, [head, ...rest]] = [card === "facts" && listOf(dotted), key.split(".")];
    if (list && rest.length) place(client, (added[head] ??= addFromKeys(client, list, {})), rest, value);
    else if (list) for (const keys of [value].flat().filter(isSection)) addFromKeys(client, list, keys);
    else if (cardWith(card)) place(client, cardWith(card), [head, ...rest], value);
  }
}

/** The parts of the form that answer a key: a new card, or a field with those that go with it. */
function partsFor(dotted, sent) {
  let { card, key } = placeOf(dotted, sent);
  if (card === "facts" && listOf(dotted)) {
    const added = add(listOf(dotted));
    // The only credit that the advice asks about is the family's, for the premiums.
    if (added?.list === "credit") type(added, "premiums_only", "true");
    return added ? [rootOf(added)] : [];
  }
  if (!cardWith(card)) return [];
  if (!key) return [rootOf(cardWith(card))];
  if (key === "price" && textOf(cardWith(card), "cash")) key = "cash";
  const views = fieldViews().filter((view) => view.card.id === card);
  const asked = views.find(({ field }) => field.key === key);
  if (asked?.field.kind === "section") type(asked.card, key, "true");
  // What an illustration gives, or what only a survivor has, is answered there.
  if (asked && !applies(asked.field, asked.card, client)) key = asked.card.list ? "illustration" : key.split(".")[0];
  const parts = views.filter(({ field }) => `${field.key}.`.startsWith(`${key}.`) || asked?.field.also?.includes(field.key)).map(({ root }) => root);
  if (key === "survivor") parts.push(sayingOf("survivor"));
  return key.startsWith("illustration") ? [...rootOf(cardWith(card)).querySelector(".reading").parentElement.children] : parts;
}

function openIn(item, question, dotted, sent) {
  giveBack();
  const parts = partsFor(dotted, sent);
  if (!parts.length) return;
  const done = button("Done", () => {
    giveBack();
    byId("asking").querySelector("button:not([hidden])")?.focus();
  });
  const panel = element("div", { className: "fields" }, element("div", { className: "full" }, done));
  item.append(panel);
  item.classList.add("answering");
  lend(parts, panel);
  open = { item, panel, place: JSON.stringify(placeOf(question.field, sent)), isStillAsked: true };
  [...panel.querySelectorAll("input, select, textarea, button")].find((each) => each.checkVisibility() && !each.disabled)?.focus();
}

function itemFor(question, sent) {
  const text = element("p", { id: newId() }, question.text);
  const item = element("li", {}, text);
  const dismiss = () => answer(() => client.dismissed.push(placeOf(question.field, sent)));
  const buttons = [...question.answers, { label: "Dismiss" }].map(({ label, set, open: key }) => {
    const made = button(label, () => {
      if (set) answer(() => setValues(set, sent));
      if (key) openIn(item, question, key, sent);
      if (!set && !key) {
        giveBack();
        dismiss();
      }
    });
    made.setAttribute("aria-describedby", text.id);
    return made;
  });
  item.append(element("div", { className: "actions" }, ...buttons));
  return item;
}

export function showQuestions(questions, sent) {
  const list = byId("questions");
  const isOpen = ({ field }) => JSON.stringify(placeOf(field, sent)) === open?.place;
  const items = questions.filter((each) => !isOpen(each)).map((each) => itemFor(each, sent));
  if (open) {
    // It is not moved, or its field would lose the focus.
    const at = [...list.children].indexOf(open.item);
    for (const each of [...list.children]) if (each !== open.item) each.remove();
    list.prepend(...items.slice(0, at));
    list.append(...items.slice(at));
    open.isStillAsked = questions.some(isOpen);
  } else list.replaceChildren(...items);
  byId("again").hidden = !client.dismissed.length;
  byId("asking").hidden = !list.children.length && !client.dismissed.length;
  if (open?.panel.contains(document.activeElement)) document.activeElement.scrollIntoView({ block: "nearest" });
  else if (wantsFocus) byId("asking").querySelector("button:not([hidden])")?.focus();
  wantsFocus = false;
}

document.addEventListener("given-back", () => {
  open.panel.remove();
  open.item.classList.remove("answering");
  if (!open.isStillAsked) open.item.remove();
  open = null;
});
byId("again").addEventListener("click", () => answer(() => (client.dismissed = [])));

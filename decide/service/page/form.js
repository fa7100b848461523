// The form, drawn from the client.

import { budgetInWords } from "./budget.js";
import { addCard, cardsOf, client, ownerOfTaxBasis, removeCard, textOf, titleOf } from "./client.js";
import { button, byId, element, set, tell, unfold } from "./dom.js";
import { fieldView } from "./field.js";
import { FORM, LIBRARY, LISTS, applies, keptField } from "./fields.js";
import { illustrationView } from "./illustration.js";

// These have a value for every client, so theirs is no reason to unfold a part of the form.
const USUAL = /^(report\.(currency|date)|preference\.model|insured\.discount_rate|household\.essential_share|illustration\.basis)$/;
const SECOND_LIFE = "The spouse is the policy’s second life: give their age and outlook under the policies. The budget is that of both.";

// By a card's id: its element, and the views of all that is on it.
const drawn = new Map();
// The parts that stand beside a question for now, each with the mark of its place in the form.
let lent = [];

export const fieldViews = () => [...drawn.values()].flatMap(({ views }) => views.filter((view) => view.field));
export const viewOf = (card, key) => drawn.get(card.id)?.views.find((view) => view.field?.key === key);
export const sayingOf = (whose) => drawn.get("facts").views.find((view) => view.says === whose).root;
export const rootOf = (card) => drawn.get(card.id).root;

export function lend(parts, place) {
  giveBack();
  lent = parts.map((part) => [part, element("p", { className: "note full", hidden: part !== parts[0] }, "This is being answered beside the advice.")]);
  for (const [part, mark] of lent) part.replaceWith(mark);
  place.prepend(...parts);
}

export function giveBack() {
  for (const [part, mark] of lent) {
    mark.replaceWith(part);
    unfold(part);
  }
  if (lent.length) document.dispatchEvent(new Event("given-back"));
  lent = [];
}

/** Return the new card, if there is room for it. */
export function add(list) {
  if (client[list].length < LIBRARY.most[list]) {
    const owner = list === "policies" && ownerOfTaxBasis();
    const added = addCard(list);
    // The figure has moved to this field, so show it.
    if (owner) unfold(viewOf(owner, "tax_basis").root);
    return added;
  }
  tell(`A case can have at most ${LIBRARY.most[list]} ${list === "credit" ? "lines of credit" : list}.`);
  return undefined;
}

function sayingView(item, card) {
  const root = element("p", { className: "said full" });
  const words = () => (item.says === "second life" ? SECOND_LIFE : budgetInWords(item.says));
  return { root, says: item.says, draw: () => set(root, "textContent", applies(item, card, client) ? words() : "") };
}

function build(item, card, views) {
  const inner = () => item.items.flatMap((each) => build(each, card, views));
  if (item.legend) return element("fieldset", {}, element("legend", {}, item.legend), ...inner());
  if (item.summary) return element("details", {}, element("summary", {}, item.summary), element("div", { className: "fields" }, ...inner()));
  if (item.list) {
    const adds = button(LISTS[item.list].adds, () => {
      const added = add(item.list);
      if (added) rootOf(added).querySelector(".field:not([hidden]) input").focus();
    });
    return [element("div", { id: item.list, className: "full" }), Object.assign(adds, { id: `add-${item.list}` })];
  }
  views.push(item.says ? sayingView(item, card) : item.reads ? illustrationView(card) : fieldView(item, card));
  return views.at(-1).root;
}

function buildCard(card) {
  const views = [];
  const parts = (LISTS[card.list]?.items ?? FORM).flatMap((item) => build(item, card, views));
  const kept = card.kept.map((each) => build(keptField(each), card, views));
  let root = byId("parts");
  if (card.list) {
    const legend = element("legend", {});
    const remove = button("", () => {
      removeCard(card);
      byId(`add-${card.list}`).focus();
    });
    root = element("fieldset", { className: "card" }, legend, ...parts, ...kept, remove);
    views.push({
      draw() {
        set(legend, "textContent", titleOf(card));
        set(remove, "textContent", `Remove ${titleOf(card).toLowerCase()}`);
        remove.hidden = card.list === "policies" && client.policies.length === 1;
      },
    });
  } else {
    const others = element("fieldset", { id: "others", hidden: !kept.length }, element("legend", {}, "Also in the opened file"), ...kept);
    root.replaceChildren(...parts, others);
  }
  for (const { field, root: part } of views) if (field && textOf(card, field.key) && !USUAL.test(field.key)) unfold(part);
  drawn.set(card.id, { root, views, keptCount: kept.length });
}

export function drawForm(isAnother) {
  const cards = cardsOf(client);
  const isRebuilt = isAnother || cards.some((card) => (drawn.get(card.id)?.keptCount ?? card.kept.length) !== card.kept.length);
  if (isRebuilt || cards.length !== drawn.size || cards.some(({ id }) => !drawn.has(id))) {
    giveBack();
    for (const id of drawn.keys()) if (isRebuilt || !cards.some((card) => card.id === id)) drawn.delete(id);
    for (const card of cards) if (!drawn.has(card.id)) buildCard(card);
    for (const list of Object.keys(LISTS)) byId(list).replaceChildren(...client[list].map(rootOf));
    if (client.credit.length) unfold(byId("credit"));
  }
  for (const { views } of drawn.values()) for (const view of views) view.draw();
}

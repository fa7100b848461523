// Which fields the form has: its cards of policies and offers, and the parts that depend on a choice.

import { byId, connect, copyOf, setValue, textOf, valueOf } from "./fields.js";

export const form = byId("case");
export const named = (name, parent = form) => parent.querySelector(`[name="${name}"]`);
export const cardsOf = (list) => [...byId(list).children];
const TABLES_BY_SEX = JSON.parse(byId("tables").textContent);
const FIRST_NAMES = ["first", "second", "third", "fourth", "fifth"];

export function addCard(list) {
  const card = byId(list).appendChild(copyOf(byId(list).dataset.card));
  connect(card);
  card.querySelector(":scope > button").addEventListener("click", () => removeCard(list, card));
  return card;
}

function removeCard(list, card) {
  const place = cardsOf(list).indexOf(card);
  // A dismissed question goes with its card, and those of later cards move up.
  changeDismissed((key) => {
    const [, at, rest] = key.match(`^${list}\\[(\\d+)](.*)`) ?? [];
    return at === undefined || at < place ? [key] : at > place ? [`${list}[${at - 1}]${rest}`] : [];
  });
  card.remove();
  form.querySelector(`[data-adds="${list}"]`).focus();
  form.dispatchEvent(new Event("input"));
}

export function dismissed() {
  const keys = valueOf(named("plan.answered"));
  return Array.isArray(keys) ? keys.map(String) : [];
}

export function setDismissed(keys) {
  setValue(named("plan.answered"), keys.length ? keys : undefined);
}

function changeDismissed(change) {
  setDismissed(dismissed().flatMap(change));
}

/** Several policies need names, and what was said of the only one is now said of the first. */
function addPolicy() {
  const [only, other] = cardsOf("policies");
  const card = addCard("policies");
  for (const each of cardsOf("policies")) {
    const taken = cardsOf("policies").map((policy) => textOf(named("name", policy)));
    named("name", each).value ||= FIRST_NAMES.find((name) => !taken.includes(name)) ?? "";
  }
  if (only && !other) {
    changeDismissed((key) => [key.replace(/^policy\./, "policies[0].")]);
    for (const offer of cardsOf("offers")) setValue(named("policy", offer), textOf(named("name", only)));
  }
  return card;
}

/** An offer follows its policy through a change of name. If that policy is removed, the offer keeps the old name. */
function listPolicies(select) {
  const chosen = select.selectedOptions[0];
  const options = cardsOf("policies").map((card) => {
    const name = textOf(named("name", card));
    return Object.assign(new Option(name, name), { card });
  });
  const same = options.find(({ card, value }) => (chosen.card ? card === chosen.card : value && value === chosen.value));
  const orphans = !same && chosen.value ? [chosen] : [];
  select.replaceChildren(new Option("", ""), ...options, ...orphans);
  (same ?? orphans[0] ?? select.options[0]).selected = true;
}

/** Bring the form into line with what it holds. */
export function arrange() {
  for (const group of form.querySelectorAll("[data-if]")) group.hidden = group.disabled = !named(group.dataset.if).checked;
  for (const group of form.querySelectorAll("[data-ways]")) {
    const way = group.closest(".life").querySelector(".way").value;
    group.hidden = group.disabled = !group.dataset.ways.split(" ").includes(way);
  }
  for (const [list, noun] of Object.entries({ policies: "Policy", offers: "Offer" })) {
    cardsOf(list).forEach((card, index) => {
      card.querySelector("legend").textContent = `${noun} ${index + 1}`;
      card.querySelector(":scope > button").textContent = `Remove ${noun.toLowerCase()} ${index + 1}`;
    });
  }
  for (const offer of cardsOf("offers")) listPolicies(named("policy", offer));
  for (const part of form.querySelectorAll(".of-several")) {
    const input = part.querySelector("[name]");
    part.hidden = cardsOf("policies").length < 2 && !(input && (textOf(input) || input === document.activeElement));
  }
}

/** An underwriter's figure gets the life table of the person's sex, and keeps whether they smoke. */
function suitTable(life, wayChanged) {
  const table = named(`${life.dataset.key}.table`, life);
  const own = TABLES_BY_SEX[named(`${life.dataset.person}.sex`, life).value];
  const smokes = Math.max(...Object.values(TABLES_BY_SEX).map((tables) => tables.indexOf(table.value)));
  const wantsOne = !table.value && life.querySelector(".way").value === "life_expectancy_months";
  if (own && (wantsOne || (smokes >= 0 && !wayChanged))) table.value = own[Math.max(smokes, 0)];
}

connect(form);
form.addEventListener("input", ({ target }) => {
  const life = target.closest(".life");
  if (life && target.matches('.way, [name$=".sex"]')) suitTable(life, target.matches(".way"));
  arrange();
});
for (const button of form.querySelectorAll("[data-adds]")) {
  button.addEventListener("click", () => {
    const card = button.dataset.adds === "policies" ? addPolicy() : addCard("offers");
    arrange();
    card.querySelector("input").focus();
    if (button.dataset.adds === "policies") form.dispatchEvent(new Event("input"));
  });
}

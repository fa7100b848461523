// What the adviser does with the advice: answer or dismiss a question, try a share, and record what was agreed.

import { element } from "./answer.js";
import { byId, goTo, setValue, textOf } from "./fields.js";
import { current, fieldFor } from "./form.js";
import { dismissed, named, setDismissed } from "./layout.js";

const [chosen, given] = [named("report.chosen"), named("plan.given")];
let choices = [];
let sliders = [];
// After a question is dismissed its buttons are gone, so the focus needs a new place.
let focusOnQuestions = false;

const isAgreedAsSteps = () => textOf(chosen).includes("given") && !textOf(chosen).includes("{");
const edited = (input) => input.dispatchEvent(new Event("input", { bubbles: true }));

/** A plan is recorded as its steps, and a single option by its name and share. */
function agreeOn(choice) {
  if (choice?.chosen === null) return;
  if (choice?.given || isAgreedAsSteps()) setValue(given, choice?.given);
  setValue(chosen, choice?.chosen);
  edited(chosen);
}

/** A choice holds only for the facts on which it was made, and none is on offer until new advice is. Return whether there was one. */
export function forgetChoice() {
  const wasMade = Boolean(textOf(chosen));
  if (isAgreedAsSteps()) setValue(given, undefined);
  setValue(chosen, undefined);
  byId("chosen").disabled = byId("agree").disabled = true;
  return wasMade;
}

function dismiss(keys) {
  setDismissed(keys);
  focusOnQuestions = true;
  edited(named("plan.answered"));
}

function question({ field, text }, index) {
  const button = (label, onclick) => element("button", { type: "button", onclick, ariaLabel: `${label} question ${index + 1}` }, label);
  const input = () => fieldFor(field, current().fields);
  const answer = input() ? [button("Answer", () => goTo(input())), " "] : [];
  return element("li", {}, element("p", {}, text), ...answer, button("Dismiss", () => dismiss([...dismissed(), field])));
}

export function showMeeting(reply) {
  byId("questions").replaceChildren(...reply.questions.map(question));
  byId("again").hidden = !dismissed().length;
  byId("asking").hidden = !reply.questions.length && !dismissed().length;
  if (focusOnQuestions) byId("asking").querySelector("button:not([hidden])")?.focus();
  focusOnQuestions = false;

  choices = reply.choices;
  byId("chosen").disabled = byId("agree").disabled = false;
  const options = choices.map(({ label, is_agreed }, at) => new Option(at ? label : `The plan: ${label}`, at, false, is_agreed));
  byId("chosen").replaceChildren(new Option("Nothing yet", ""), ...options);
  byId("agreed").textContent = reply.agreed.join(" ");

  if (JSON.stringify(sliders) === JSON.stringify(reply.sliders)) return;
  sliders = reply.sliders;
  byId("shares").hidden = !sliders.length;
  byId("option").replaceChildren(...sliders.map(({ option }) => new Option(option)));
  if (sliders.length) showSlider();
}

const stopShown = () => sliders[byId("option").selectedIndex].stops[byId("share").value];

function showSlider() {
  const { start, stops } = sliders[byId("option").selectedIndex];
  Object.assign(byId("share"), { max: stops.length - 1, value: start });
  showStop();
}

function showStop() {
  const stop = stopShown();
  for (const place of document.querySelectorAll("[data-stop]")) place.textContent = stop[place.dataset.stop];
  const spoken = `${stop.label}. You get ${stop.cash}, your heirs keep ${stop.heirs}. Money lasts: ${stop.lasts}.`;
  byId("share").setAttribute("aria-valuetext", spoken);
}

byId("option").addEventListener("input", showSlider);
byId("share").addEventListener("input", showStop);
byId("agree").addEventListener("click", () => agreeOn(stopShown()));
byId("chosen").addEventListener("input", ({ target }) => agreeOn(choices[target.value]));
byId("again").addEventListener("click", () => dismiss([]));
byId("write").addEventListener("click", () => goTo(named("report.note")));

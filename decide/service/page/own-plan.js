// The adviser's own plan, step by step.

import { show } from "./answer.js";
import { change, client } from "./client.js";
import { button, byId, element, labelled, set, setOptions } from "./dom.js";
import { LIBRARY } from "./fields.js";
import { identified, isSameMove } from "./steps.js";
import { write } from "./values.js";

const TIMES = [["today", "Today"], ["needed", "When the money is needed"], ["month", "In a given month"]];
// The moves of the last reply, with the ids of their cards.
let moves = [];
let views = [];

function stepView(step, number) {
  const [move, when] = [element("select", {}), element("select", {})];
  const [share, months] = ["The most", ""].map((placeholder) => element("input", { type: "text", autocomplete: "off", placeholder }));
  const parts = [labelled("What to do", move), labelled("Share of the policy", share), labelled("When", when), labelled("Months from now", months)];
  const remove = button(`Remove step ${number}`, () => {
    change(() => (client.ownPlan = client.ownPlan.length > 1 ? client.ownPlan.filter((each) => each !== step) : null));
    byId("add-step").focus();
  });
  move.oninput = () => change(() => {
    for (const key of ["option", "move", "source", "policy", "share", "converted_share"]) delete step[key];
    Object.assign(step, moves[move.value]?.step);
  });
  share.oninput = () => change(() => Object.assign(step, { share: share.value, converted_share: undefined }));
  when.oninput = () => change(() => Object.assign(step, { when: when.value, months: undefined }));
  months.oninput = () => change(() => Object.assign(step, { when: "month", months: months.value }));

  function draw() {
    const at = moves.findIndex((each) => isSameMove(each.step, step));
    const part = step.share ?? step.converted_share ?? "";
    const blank = at < 0 && step.option !== undefined ? "A step that is not on offer now" : "";
    setOptions(move, [["", blank], ...moves.map(({ label }, each) => [String(each), label])], at < 0 ? "" : String(at));
    setOptions(when, TIMES, step.months === undefined ? (step.when ?? "today") : "month");
    set(share, "value", write("percent", part));
    set(months, "value", String(step.months ?? ""));
    parts[1].hidden = !moves[at]?.has_share && part === "";
    parts[3].hidden = when.value !== "month";
  }
  return { step, draw, root: element("fieldset", { className: "step" }, element("legend", {}, `Step ${number}`), ...parts, remove) };
}

export function drawOwnPlan() {
  const steps = client.ownPlan ?? [];
  if (steps.length !== views.length || steps.some((step, at) => step !== views[at].step)) {
    views = steps.map((step, at) => stepView(step, at + 1));
    byId("steps").replaceChildren(...views.map(({ root }) => root));
    if (steps.length) byId("own").open = true;
  }
  for (const view of views) view.draw();
  byId("add-step").hidden = steps.length >= LIBRARY.most.steps;
}

export function offerMoves(offered, sent) {
  moves = offered.map((move) => ({ ...move, step: identified(move.step, sent) }));
  drawOwnPlan();
}

/** Show why the plan cannot be followed; or else that it can be agreed on, with any `tables` that the advice lacks. */
export function showOwnPlan({ whyNot = "", isPossible = false, tables = [] }) {
  set(byId("own-fault"), "textContent", whyNot);
  byId("agree-own").hidden = !isPossible;
  const notes = isPossible && !tables.length ? ["Its figures stand beside those of the other plans, above."] : [];
  show(byId("own-figures"), { tables, notes });
}

byId("add-step").addEventListener("click", () => {
  change(() => (client.ownPlan ??= []).push({}));
  views.at(-1).root.querySelector("select").focus();
});
byId("agree-own").addEventListener("click", () => {
  change(() => (client.agreed = { steps: structuredClone(client.ownPlan) }));
  byId("chosen").focus();
});

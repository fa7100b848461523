// Trying a share, and recording what was agreed.

import { change, client } from "./client.js";
import { byId, goTo, set, setOptions } from "./dom.js";
import { viewOf } from "./form.js";
import { identified, isSameMove } from "./steps.js";

const NOTHING = { choices: [], sliders: [], agreed: [] };
// The last reply, and the derived case that it is for.
let [reply, sent] = [NOTHING, null];

const optionOf = (stop) => identified(stop.chosen, sent);
const shareOf = ({ share }) => (typeof share === "string" ? parseFloat(share) / (share.includes("%") ? 100 : 1) : share);

/** The slider that the client has, and its nearest stop; or else the first, where the advice puts it. */
function position() {
  const at = client.slider ? reply.sliders.findIndex(({ stops }) => isSameMove(optionOf(stops.at(-1)), client.slider)) : -1;
  const { stops, start } = reply.sliders[Math.max(at, 0)];
  if (at < 0 || client.slider.share === undefined) return { at: Math.max(at, 0), stops, index: start };
  const gaps = stops.map(({ chosen }) => Math.abs(chosen.share - shareOf(client.slider)));
  return { at, stops, index: gaps.indexOf(Math.min(...gaps)) };
}

export function drawSlider() {
  byId("shares").hidden = !reply.sliders.length;
  const { at, stops, index } = reply.sliders.length ? position() : { at: 0, stops: [{}], index: 0 };
  const stop = stops[index];
  setOptions(byId("option"), reply.sliders.map(({ option }, each) => [String(each), option]), String(at));
  Object.assign(byId("share"), { max: stops.length - 1, value: index });
  for (const place of document.querySelectorAll("[data-stop]")) place.textContent = stop[place.dataset.stop] ?? "";
  byId("share").ariaValueText = stop.label ? `${stop.label}. You get ${stop.cash}, your heirs keep ${stop.heirs}. Money lasts: ${stop.lasts}.` : null;
}

/** Without a reply, all is emptied. `whyNot` says why what was agreed is set aside. */
export function showMeeting(latest = NOTHING, derived = null, whyNot = "") {
  [reply, sent] = [latest, derived];
  const choices = reply.choices.map(({ label }, at) => [String(at), at ? label : `The plan: ${label}`]);
  const at = reply.choices.findIndex(({ is_agreed }) => is_agreed);
  const earlier = client.agreed && at < 0 && sent ? [["earlier", whyNot ? "What was agreed before, which is not possible now" : "As said below"]] : [];
  setOptions(byId("chosen"), [["", "Nothing yet"], ...choices, ...earlier], earlier.length ? "earlier" : at < 0 ? "" : String(at));
  set(byId("agreed"), "textContent", reply.agreed.join(" "));
  const said = `What was agreed is not possible on these facts, so the report and the saved case leave it out. ${whyNot}`;
  set(byId("agreed-fault"), "textContent", whyNot && said);
  drawSlider();
}

/** A plan is recorded as its steps, and a single option by its name and share. */
function agreeOn(value) {
  const choice = reply.choices[value];
  if (value === "") change(() => (client.agreed = null));
  else if (choice?.given) change(() => (client.agreed = { steps: choice.given.map((step) => identified(step, sent)) }));
}

byId("option").addEventListener("input", ({ target }) => {
  const { stops, start } = reply.sliders[target.value];
  change(() => (client.slider = { ...optionOf(stops.at(-1)), share: stops[start].chosen.share }));
});
byId("share").addEventListener("input", ({ target }) => {
  const { stops } = position();
  change(() => (client.slider = { ...optionOf(stops.at(-1)), share: stops[target.value].chosen.share }));
});
byId("agree").addEventListener("click", () => {
  const { stops, index } = position();
  change(() => (client.agreed = { option: (client.slider = optionOf(stops[index])) }));
});
byId("chosen").addEventListener("input", ({ target }) => agreeOn(target.value));
byId("write").addEventListener("click", () => goTo(viewOf(client.facts, "report.note").input));

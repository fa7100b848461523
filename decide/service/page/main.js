// Joining the parts: whenever the client changes, it is stored, drawn and solved.

import { followClient } from "./advice.js";
import { canRedo, client, lastUndoable, onChange, redo, replace, undo } from "./client.js";
import { byId, tell } from "./dom.js";
import { LIBRARY } from "./fields.js";
import { downloadReport, openFile, saveCase } from "./files.js";
import { drawForm, viewOf } from "./form.js";
import { drawSlider } from "./meeting.js";
import { clientFrom } from "./opening.js";
import { drawOwnPlan } from "./own-plan.js";
import { restore, store } from "./storage.js";

const NEW_CLIENT = { insured: { discount_rate: "3%" }, household: { essential_share: "80%" }, report: { currency: "$" } };

function drawUndo() {
  byId("undoable").textContent = lastUndoable() ?? "";
  byId("undo").hidden = !lastUndoable();
  byId("redo").hidden = !canRedo();
  byId("undoing").hidden = !lastUndoable() && !canRedo();
}

onChange((isAnother) => {
  tell(store(client) ? "" : "This browser does not keep the client through a reload. Save the case to keep it.");
  drawForm(isAnother);
  followClient({ isAnother });
  drawOwnPlan();
  drawSlider();
  drawUndo();
});

byId("case").addEventListener("submit", (event) => event.preventDefault());
byId("token").addEventListener("input", () => followClient({ isForced: true }));
byId("new").addEventListener("click", () => {
  replace(clientFrom(NEW_CLIENT), "A new client was started.");
  viewOf(client.facts, "report.title").input.focus();
});
byId("undo").addEventListener("click", undo);
byId("redo").addEventListener("click", redo);
byId("open").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", openFile);
byId("save").addEventListener("click", saveCase);
byId("report").addEventListener("click", downloadReport);

replace(restore() ?? clientFrom(LIBRARY.example));

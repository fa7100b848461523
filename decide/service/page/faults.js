// Each error and each doubt at its field.

import { unfold } from "./dom.js";
import { fieldViews, viewOf } from "./form.js";
import { faultInWords, fieldFor, nameOfField } from "./words.js";

const listed = (names) => new Intl.ListFormat("en-GB").format(names);
const append = (note, text) => (note.textContent = `${note.textContent} ${text}`.trim());

function viewFor(field, sent) {
  const found = field && fieldFor(field, sent, true);
  const view = found && viewOf(found.card, found.field.key);
  return view && !view.root.hidden ? view : undefined;
}

export function clearFaults() {
  for (const { root, input, error } of fieldViews()) {
    root.classList.remove("is-missing");
    input.removeAttribute("aria-invalid");
    error.textContent = "";
  }
}

/** Show the page's own faults, which have a card, and the service's, which have a field. Return what is to be done. */
export function showFaults(faults, sent) {
  const [unplaced, empty, marked] = [[], new Set(), new Set()];
  for (const { card, key, field, message, isMissing } of faults) {
    const view = card ? viewOf(card, key) : viewFor(field, sent);
    const text = card ? message : faultInWords(field, message, sent);
    if (!view) {
      unplaced.push(text.replace(/(?<![.?])$/, "."));
      continue;
    }
    unfold(view.root);
    (isMissing ? empty : marked).add(nameOfField(view));
    if (isMissing) view.root.classList.add("is-missing");
    else {
      view.input.setAttribute("aria-invalid", "true");
      append(view.error, text);
    }
  }
  const [first, ...rest] = [marked.size && `mend ${listed(marked)}`, empty.size && `fill in ${listed(empty)}`].filter(Boolean);
  if (first) unplaced.push(`${[first[0].toUpperCase() + first.slice(1), ...rest].join(", ")}, and the advice will follow.`);
  return unplaced.join(" ");
}

/** A doubt does not stop the advice. Return what to say beside the advice, where the field may be out of sight. */
export function showDoubts(doubts, sent) {
  for (const { doubt } of fieldViews()) doubt.textContent = "";
  const doubted = new Set();
  const unplaced = doubts.flatMap(({ field, text }) => {
    const [view, words] = [viewFor(field, sent), faultInWords(field, text, sent)];
    if (!view) return [words];
    unfold(view.root);
    append(view.doubt, words);
    doubted.add(nameOfField(view));
    return [];
  });
  return [...(doubted.size ? [`Check ${listed(doubted)}: this advice rests on what looks like a slip.`] : []), ...unplaced];
}

// The budget said back, so that a month's amount in a year's field is seen at once.

import { valueOf } from "./case.js";
import { client, textOf } from "./client.js";
import { knownFields } from "./fields.js";

function aMonth(key) {
  try {
    return [valueOf(knownFields().find((field) => field.key === key), client.facts)].flat()[0] / 12;
  } catch {
    return NaN;
  }
}

function money(amount) {
  const [sign, digits] = [textOf(client.facts, "report.currency"), Math.abs(amount).toLocaleString("en-US")];
  return /\p{L}$/u.test(sign) ? `${digits} ${sign}` : sign + digits;
}

/** `whose` is "household" or "survivor". */
export function budgetInWords(whose) {
  const [income, spending] = [aMonth(`${whose}.income`), aMonth(`${whose}.spending`)];
  const gap = Math.round(spending - income);
  if (Number.isNaN(gap)) return "";
  const [who, end] = whose === "household" ? ["You spend", ", before premiums."] : ["They would spend", "."];
  if (gap > 0) return `${who} ${money(gap)} a month more than comes in${end}`;
  return `${who} ${money(Math.round(spending))} a month, which is ${gap ? `${money(gap)} less than` : "just what"} comes in${end}`;
}

// What the form asks, in its order. A field's key is its dotted key in the case, or in its card.
//
//   kind      how values.js reads what is typed
//   when      whether the field applies; if not, it is neither shown nor sent, and its text waits
//   isWay     it chooses which other fields apply, and is no key of the case
//   isDraft   it is shown, but does not count yet
//   isRare    with one policy it is shown only if it holds something
//   byPeriod  the amount may be a month's or a year's
//   also      the fields that are needed with it, when a question asks for it
//
// `when`, `isDraft` and `required` are asked of what was typed on the field's own card, and of the client.

import { byId } from "./dom.js";

export const LIBRARY = JSON.parse(byId("library").textContent);
export const LONGEST_ILLUSTRATION = 100_000;

const field = (key, label, kind = "money", more = {}) => ({ key, label, kind, ...more });
const part = (legend, ...items) => ({ legend, items });
const folded = (summary, ...items) => ({ summary, items });
const both = (first, second) => (typed, client) => first(typed, client) && (second?.(typed, client) ?? true);
const only = (when, ...items) => items.map((item) => ({ ...item, when: both(when, item.when) }));
const [required, wide, byPeriod, isWay, isRare] = Array(5).fill(true);

export const hasTwoLives = (client) => client.policies.some(({ typed }) => typed.second_to_die);
const survivorIs = (...kinds) => (typed, client) => kinds.includes(typed.survivor) && !hasTwoLives(client);
const isIllustrated = (typed) => Boolean(typed.illustration);
const byHand = (typed) => !isIllustrated(typed);

export const OUTLOOKS = {
  doctor_months: "A doctor's months",
  six_month_survival: "A doctor's chance of six months",
  life_expectancy_months: "An underwriter's life expectancy",
  illness: "A diagnosis of cancer",
  yearly_survival: "The chance to survive each year",
  other: "A life table, or the opened file",
};
/** Each person, and the key of their outlook. That key's own field holds the way in which the outlook is given. */
export const LIVES = { insured: "prognosis", partner: "partner.prognosis", survivor: "survivor.prognosis" };

function life(person, own = "", blank = undefined) {
  const key = LIVES[person];
  const named = (text) => (own ? `${own} ${text[0].toLowerCase()}${text.slice(1)}` : text);
  const of = (ways, name, label, kind, more) =>
    field(`${key}.${name}`, named(label), kind, { when: (typed) => ways.split(" ").includes(typed[key]), ...more });
  const isAverage = (typed) => !typed[key];
  const hasTable = (typed) => ["life_expectancy_months", "other"].includes(typed[key]) && /^soa:/.test(typed[`${key}.table`]);
  const hasKept = (client) => client.facts.kept.some((each) => each.key.startsWith(`${key}.`));
  return [
    field(`${person}.age`, named("Age"), "number", { required: (typed) => isAverage(typed) || hasTable(typed) }),
    field(`${person}.sex`, named("Sex"), "text", { choices: { female: "Female", male: "Male" }, blank: "", required: isAverage }),
    field(key, named("Outlook"), "text", { isWay, wide, choices: OUTLOOKS, blank }),
    of("doctor_months", "doctor_months", "Months to live", "months", { required, hint: "Such as 9, or 6 to 12." }),
    of("six_month_survival", "six_month_survival", "Chance of six months", "percent", { required }),
    of("doctor_months six_month_survival", "course", "Illness", "text", {
      required, blank: "", choices: { cancer: "Cancer", "organ-failure": "A failing organ", als: "ALS" },
    }),
    of("life_expectancy_months", "life_expectancy_months", "Life expectancy in months", "span", { required }),
    of("life_expectancy_months", "statistic", "Mean or median", "text", {
      required, blank: "", choices: { mean: "A mean", median: "A median" }, hint: "The underwriter's report says which.",
    }),
    of("illness", "illness", "Cancer", "text", { required, blank: "", choices: LIBRARY.cancers }),
    of("illness", "stage", "Stage", "number", { blank: "", choices: { 3: "3", 4: "4" } }),
    of("yearly_survival", "yearly_survival", "Chance to survive each year", "percents", {
      required, wide, hint: "Each given the year before; no one outlives the year after the last.",
    }),
    of("life_expectancy_months other", "table", "Life table", "text", {
      wide, blank: "None", choices: LIBRARY.tables, hint: "It makes the risk rise with age.",
      required: (typed, client) => typed[key] === "other" && !hasKept(client),
    }),
    of("other", "multiplier", "Multiple of the table", "number", { hint: "2 is twice its risk." }),
    of("illness yearly_survival other", "months_since_diagnosis", "Months since diagnosis", "span"),
  ];
}

const PERSON = part(
  "The person",
  field("report.title", "Name", "text", { wide }),
  ...life("insured"),
  field("survivor", "Is there a spouse?", "text", {
    isWay, wide, blank: "Not asked yet",
    choices: { nobody: "No, and nobody depends on the benefit", spouse: "Yes, a spouse", dependants: "No, but there are dependents" },
  }),
  { says: "second life", when: (typed, client) => typed.survivor === "spouse" && hasTwoLives(client) },
  ...only(survivorIs("spouse"), ...life("survivor", "Spouse’s", "The usual for their age")),
  ...only(survivorIs("dependants"), field("survivor.years", "Years that they will need support", "number", { required, wide })),
  ...only(
    survivorIs("spouse", "dependants"),
    field("survivor.income", "Survivor’s income", "sums", { required, byPeriod, hint: "After the insured’s death." }),
    field("survivor.spending", "Survivor’s spending", "sums", { required, byPeriod }),
    { says: "survivor" },
    field("survivor.income_growth", "Yearly rise in their income", "percent"),
    field("survivor.spending_growth", "Yearly rise in their spending", "percent"),
  ),
  folded(
    "A second visit",
    field("prognosis.months_since_estimate", "Months since the doctor’s or underwriter’s estimate", "number", { wide }),
  ),
  folded(
    "Attitude, heirs and limits",
    field("preference.model", "Attitude to risk", "text", { wide, choices: LIBRARY.models, blank: "The usual: cautious" }),
    field("insured.bequest_weight", "Weight of the heirs", "number", { hint: "1 is usual; 0 if there are none." }),
    field("insured.discount_rate", "Discount rate", "percent", { required }),
    field("insured.keep_at_least", "Coverage to keep at least"),
    field("insured.cash_needed", "Cash needed now", "money", { hint: "It stays in the savings." }),
    field("household.max_run_out_probability", "Highest chance of running out", "percent"),
  ),
);

const BUDGET = part(
  "The budget",
  field("household.savings", "Savings", "money", { required }),
  field("household.income", "Income", "sums", { required, byPeriod }),
  field("household.spending", "Spending", "sums", {
    required, byPeriod, hint: "With care, but not the premium. If it changes, list the years: 60,000; 90,000.",
  }),
  { says: "household" },
  folded(
    "Essentials, a sum due today, and growth",
    field("household.essential_share", "Spending that cannot be cut", "percent"),
    field("household.spend_now", "To be paid today", "money", { hint: "Such as a mortgage." }),
    field("household.income_growth", "Yearly rise in income", "percent"),
    field("household.spending_growth", "Yearly rise in spending", "percent"),
    field("household.savings_rate", "Interest on savings", "percent"),
    field("household.family_pays_premiums", "Family would pay the premium if need be", "flag"),
  ),
  folded(
    "A home, a retirement account and credit",
    field("home.value", "Value of the home", "money", { required: (typed) => Boolean(typed["home.mortgage"]?.trim()) }),
    field("home.mortgage", "Mortgage"),
    field("home.reverse_mortgage", "A reverse mortgage", "json", {
      wide, blank: "Estimate one, if it is possible", choices: { true: "It would suit them", false: "Leave it out" },
      when: (typed) => Boolean(typed["home.value"]?.trim()),
    }),
    field("household.retirement_savings", "Retirement account", "money", { hint: "Before tax.", also: ["household.retirement_tax_rate"] }),
    field("household.retirement_tax_rate", "Tax on that account", "percent", { hint: "The income tax rate if left empty." }),
    field("household.ssi", "SSI within the income", "money", { hint: "A year's, or 0 for none. It stops while savings are high." }),
    { list: "credit" },
  ),
  folded(
    "Medicaid, tax and state",
    field("medicaid", "The spending is for long-term care that Medicaid would pay for", "section"),
    ...only(
      (typed) => Boolean(typed.medicaid),
      field("medicaid.asset_limit", "Assets that may be kept", "money", { hint: "2,000 if left empty, and more with a spouse." }),
      field("medicaid.funeral_allowance", "Allowance for a funeral"),
      field("medicaid.worth", "Worth of that care", "percent", { hint: "Against private care; 80% if left empty." }),
    ),
    field("insured.state", "US state", "text"),
    field("tax.basis", "Premiums paid so far", "money", { hint: "Policies with no figure of their own share it by benefit." }),
    field("tax.income_rate", "Income tax rate", "percent"),
    field("tax.gains_rate", "Capital gains rate", "percent"),
    field("tax.exempt", "Exempt from tax as terminally ill", "flag"),
  ),
);

export const FORM = [
  PERSON,
  part("The policies", { list: "policies" }, ...only((_, client) => hasTwoLives(client), ...life("partner", "Partner’s"))),
  BUDGET,
  part(
    "The offers",
    { list: "offers" },
    folded(
      "The market and the search",
      field("investor.discount_rate", "Return that buyers want", "percent", { hint: "15% if left empty." }),
      field("plan.no_buyer_risk", "Yearly chance that buyers go", "percent", { hint: "10% if left empty." }),
      field("plan.smallest_sale", "Smallest benefit that sells", "money", { hint: "50,000 if left empty, in dollars." }),
      field("plan.later_risk", "Allowance for news of health", "number", { hint: "A later price is cut less at 1; 0.75 if left empty." }),
      field("plan.tolerable_risk", "Risk too remote to sell for", "percent", { hint: "Of running out; 10% if left empty." }),
      field("plan.steps", "Most steps in a plan", "number", { hint: "3 if left empty." }),
    ),
  ),
  part(
    "The meeting",
    folded(
      "Adviser, note, date and currency",
      field("report.adviser", "Adviser", "text", { wide }),
      field("report.note", "Adviser’s note", "lines", { wide, hint: "It is printed in the report." }),
      field("report.date", "Date of the report", "text", { hint: "Today if left empty." }),
      field("report.currency", "Currency sign", "text"),
    ),
  ),
];

/** A file may have the premium worked out from a life table. */
const isPriced = (typed, client) => client.policies.some((each) => each.typed === typed && each.kept.some(({ key }) => /^(table|rate)\b/.test(key)));

/** With an account and no premium, the least that keeps the policy in force is paid. */
const hasAccount = (typed) => Object.entries(typed).some(([key, text]) => /^account\.(value|cost_of_insurance)/.test(key) && text.trim());

const POLICY = [
  field("name", "Name of the policy", "text", { wide, isRare, required: (_, client) => client.policies.length > 1 }),
  field("benefit", "Death benefit", "money", { required: byHand }),
  field("premium", "Premium", "sums", { byPeriod, when: byHand, required: (typed, client) => !hasAccount(typed) && !isPriced(typed, client) }),
  folded(
    "The insurer’s illustration",
    field("illustration.text", "In-force illustration", "pasted", {
      wide, isDraft: byHand, hint: `Paste its table here, up to ${LONGEST_ILLUSTRATION.toLocaleString("en-US")} characters.`,
    }),
    field("illustration.basis", "Basis of the illustration", "text", {
      wide, isDraft: byHand, choices: { current: "Current: as the insurer expects", guaranteed: "Guaranteed: the worst that it may do" },
    }),
    { reads: "illustration" },
  ),
  folded(
    "Cash value, loan and accelerated benefit",
    field("surrender_value", "Surrender value", "money", { hint: "After any loan." }),
    field("paid_up_benefit", "Paid-up benefit"),
    field("loan", "Loan on the policy"),
    field("loan_rate", "Interest on loans", "percent", { hint: "With it, a plan may borrow." }),
    field("cash_values", "Cash values by year", "list", { wide, when: byHand, hint: "From today, before any loan: 71,000; 73,500." }),
    field("dividend", "Dividend", "sums", { byPeriod, hint: "It comes off the premium." }),
    field("accelerated_benefit", "Accelerated benefit", "money", { hint: "What the insurer would advance.", also: ["accelerated_share", "accelerated_months"] }),
    field("accelerated_share", "Share that it takes", "percent"),
    field("accelerated_months", "Outlook that the rider asks for", "span", { wide, hint: "In months to live, such as 12." }),
    field("tax_basis", "Premiums paid on this policy", "money", { isRare, hint: "For tax." }),
    field("modified_endowment", "It is a modified endowment contract", "flag"),
  ),
  folded(
    "Term, conversion and later premiums",
    field("term_years_left", "Years of coverage left", "number", { wide, hint: "For a term policy." }),
    field("conversion_premium", "Premium if converted", "money", { byPeriod, also: ["convert_by_months"] }),
    field("convert_by_months", "Months left to convert", "span"),
    field("premium_growth", "Yearly rise in premium", "percent", { when: byHand }),
    field("premium_years_left", "Years of premiums left", "number", { when: byHand }),
    field("benefits", "Benefits by year", "list", { wide, when: byHand, hint: "From this year, before any loan: 250,000; 240,000." }),
  ),
  folded(
    "A universal life account",
    field("account.value", "Value of the account"),
    field("account.credited_rate", "Credited rate", "percent"),
    field("account.cost_of_insurance", "Cost of insurance", "costs", {
      wide, hint: "A month’s cost for each 1,000 at risk, by year: 2.1; 2.4. Or a life table, such as soa:3265.",
      required: (typed) => Boolean(typed["account.value"]?.trim()),
    }),
    field("account.multiplier", "Multiple of that cost", "number"),
    field("account.guaranteed_rate", "Guaranteed rate", "percent"),
    field("account.premium_load", "Load on premiums", "percent"),
    field("account.monthly_charge", "Monthly charge"),
  ),
  folded("A policy on two lives", field("second_to_die", "The policy pays at the second of two deaths", "flag", { isWay })),
];

const OFFER = [
  field("name", "Buyer", "text"),
  field("price", "Price", "money", { hint: "For the whole policy.", required: (typed) => !typed.cash?.trim() && !typed.retained_benefit?.trim() }),
  field("policy", "For the policy", "policy", { wide, isWay }),
  folded(
    "Commission, or a deal as quoted",
    field("commission", "Commission", "percent", { hint: "A percentage of the price." }),
    field("minimum_share", "Least share to sell", "percent", { hint: "If the buyer will take a part." }),
    field("cash", "Cash as quoted", "money", { hint: "In place of a price." }),
    field("retained_benefit", "Coverage that heirs retain"),
  ),
];

const CREDIT = [
  field("name", "Lender", "text", { required, wide, hint: "Such as a card, a bank or the children." }),
  field("limit", "Limit of the credit", "money", { required }),
  field("rate", "Interest on the credit", "percent", { required }),
  field("balance", "Owed already"),
  field("fee", "Fee to open it"),
  field("premiums_only", "It pays only the premiums", "flag"),
  field("on_home", "It is secured on the home", "flag"),
];

export const LISTS = {
  policies: { noun: "Policy", adds: "Add a policy", items: POLICY },
  offers: { noun: "Offer", adds: "Add an offer", items: OFFER },
  credit: { noun: "Line of credit", adds: "Add a line of credit", items: CREDIT },
};

const flat = (items) => items.flatMap((item) => (item.items ? flat(item.items) : item.key ? [item] : []));

/** A key of an opened file that the form does not know has a field too. It goes with the ways that it came with. */
export function keptField({ key, path, ways, standsIn }) {
  const words = path.map((each) => each.replace(/[\W_]+/g, " ").trim()).join(": ");
  // If it stands in for a field that did not apply, it gives way once that field does.
  const own = standsIn && [null, ...Object.keys(LISTS)].flatMap(knownFields).find((each) => each.when && each.key === path.join("."));
  const when = (typed, client) =>
    !own?.when?.(typed, client) && Object.entries(ways).every(([way, text]) => (way === "partner" ? hasTwoLives(client) : typed[way] === text));
  return field(key, words.charAt(0).toUpperCase() + words.slice(1) || "No name", "json", { path, when, wide });
}

export const knownFields = (list) => flat(LISTS[list]?.items ?? FORM);
export const fieldsOf = (card) => [...knownFields(card.list), ...card.kept.map(keptField)];

const asked = (rule, card, client) => (typeof rule === "function" ? rule(card.typed, client) : rule);
export const applies = (item, card, client) => asked(item.when ?? true, card, client);
export const isRequired = (item, card, client) => Boolean(asked(item.required, card, client));
export const isDraft = (item, card, client) => Boolean(asked(item.isDraft, card, client));
export const labelOf = ({ key, label, byPeriod }, card) => (byPeriod ? `${label} a ${card.periods[key] ?? "year"}` : label);

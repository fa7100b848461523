// Between what is typed in a field and its value in a case. What could be read in two ways gets a question.
// Amounts are read as the command reads them: tests/spellings.py holds the two to one table.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)$/;
const CURRENCY = "(?:[A-Z]{0,2}[$£€¥₹₩₽₺₪]|USD|EUR|GBP|PLN|BRL|CHF|CAD|AUD|JPY|SEK|NOK|DKK|CZK|INR|zł|kr\\.?|Kč)";
const AMOUNT = new RegExp(`^([-+]?)\\s*${CURRENCY}?\\s*([\\d.][\\d.,\\s'’]*?)(e[-+]?\\d+)?\\s*(k|m|thousand|million)?\\s*${CURRENCY}?$`, "i");
// Groups of three with one kind of mark, or of two before the last three as in India.
const DIGITS = /^(\d*|[1-9]\d{0,2}([,\s'’])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/;
const POWERS = { k: 3, thousand: 3, m: 6, million: 6 };
const PERIOD = /\s*(?:(?:\/|\b(?:per|an?|each)\s)\s*(?:(m)(?:o|th|onth)?|y(?:r|ear)?|annum)|(?<![a-z])(?:(m)(?:onthly|o|onth)|yearly|annually|yr|year))\.?\s*$/i;
const MONTHS_IN = { w: 12 / 52, m: 1, y: 12 };

function orNull(reader, text) {
  try {
    return reader(text);
  } catch {
    return null;
  }
}

/** What is no number goes as text, for the service to refuse. */
function number(text) {
  return NUMBER.test(text) ? Number(text) : text;
}

function money(text) {
  const [, sign, digits = "", exponent = "", scale = ""] = text.normalize("NFKC").trim().replace("−", "-").match(AMOUNT) ?? [];
  if (!scale && /^[1-9]\d{0,2}(\.\d{3})+$/.test(digits)) throw new Error("Is that point for thousands? Use a comma, or no mark.");
  if (!/\d/.test(digits) || !DIGITS.test(digits)) throw new Error("Give an amount such as 250,000.");
  const power = Number(exponent.slice(1)) + (POWERS[scale.toLowerCase()] ?? 0);
  return Number(`${sign}${digits.replace(/[^\d.]/g, "")}e${power}`);
}

function percent(text) {
  if (/^-?0?[.,]0*[1-9]\d*$/.test(text)) throw new Error("Is that a fraction? Write it with its sign, such as 3%.");
  const isSum = /^[1-9]\d{0,2},\d{3}\s*%?$/.test(text) || (/^[1-9]\d?\.\d{3}$/.test(text) && text.endsWith("0"));
  if (isSum || (!/^[-+]?(\d{1,3}([.,]\d*)?|\.\d+)\s*%?$/.test(text) && orNull(money, text) !== null)) {
    throw new Error("Is that a sum of money? Give it as a percentage, such as 6%.");
  }
  return /\d$/.test(text) ? `${text}%` : text;
}

function percents(text) {
  const tight = text.replace(/\s+%/g, "%").replace(/,$/, "");
  // A bare comma parts entries only after a sign, or beside decimal points.
  const commaParts = /%,|\./.test(tight);
  const entries = tight.split(commaParts ? /[;,\s]+/ : /(?:;|,?\s)+/).filter(Boolean);
  if (entries.some((entry) => /,.*,/.test(entry)) || (entries.length === 1 && /^[1-9]\d*,\d+$/.test(entries[0]))) {
    throw new Error("Is that comma a decimal mark? Put semicolons between the entries: 40%; 45%.");
  }
  // Bare numbers that are all at most 1 are fractions.
  const fractions = entries.map((entry) => number(entry.replace(",", ".")));
  return fractions.every((each) => typeof each === "number" && each <= 1) ? fractions : entries.map(percent);
}

/** Spaces may part the thousands of one amount, or several amounts. */
function spaced(text) {
  const words = text.trim().split(/\s+/);
  const several = words.map((word) => (/^0\d/.test(word) ? null : orNull(money, word)));
  if (words.length === 1 || several.includes(null)) return [money(text)];
  if (orNull(money, text) === null) return several;
  throw new Error("Is that one amount, or several? Use commas for thousands, and semicolons between years.");
}

function list(text) {
  const entries = text.split(/;|,\s/).filter((entry) => entry.trim());
  if (!entries.length) throw new Error("Give an amount such as 250,000.");
  return entries.flatMap(spaced);
}

const single = (entries) => (entries.length === 1 ? entries[0] : entries);

function costs(text) {
  return /^[a-z]/i.test(text) ? text : single(text.split(/(?:;|,?\s)+/).filter(Boolean).map(number));
}

function months(text) {
  const figure = "(\\d+\\.?\\d*|\\.\\d+)\\s*(?:([wmy])(?:eeks?|onths?|os?|ears?|rs?))?";
  const found = text.toLowerCase().match(new RegExp(`^${figure}(?:\\s*(?:to|[-–—;])\\s*${figure})?$`));
  if (!found) throw new Error("Give months, such as 9, or 6 to 12.");
  const [, low, lowUnit, high, highUnit] = found;
  const inMonths = (count, unit = "m") => Number((count * MONTHS_IN[unit]).toFixed(2));
  return high ? [inMonths(low, lowUnit ?? highUnit), inMonths(high, highUnit)] : inMonths(low, lowUnit);
}

/** One length of time, in months. */
function span(text) {
  const found = orNull(months, text);
  if (typeof found !== "number") throw new Error("Give one number of months, such as 24.");
  return found;
}

function json(text) {
  return orNull(JSON.parse, text) ?? text;
}

const sums = (text) => single(list(text));
const READERS = { number, money, percent, percents, sums, list, costs, months, span, json, text: String, lines: String };

/** Return the value of what was typed, or throw an Error that says what to type. */
export function read(kind, text) {
  return READERS[kind](text);
}

/** Part "7,500/mo" into its amounts and its period, which is undefined if the text names none. */
export function withoutPeriod(text) {
  const entries = text.split(/;|,\s/).filter((entry) => entry.trim());
  const periods = new Set(entries.map((entry) => entry.match(PERIOD)).map((found) => found && (found[1] || found[2] ? "month" : "year")));
  if (periods.size > 1) throw new Error("Are these all a month's, or all a year's? Give the amounts alone, and choose beside them.");
  const [period] = periods;
  return period ? [entries.map((entry) => entry.replace(PERIOD, "").trim()).join("; "), period] : [text, undefined];
}

/** Return a year's amount, or a list of them. A period in the text counts before the one that was chosen. */
export function readYearly(kind, text, chosen) {
  const [amounts, period = chosen] = withoutPeriod(text);
  const value = read(kind, amounts);
  const yearly = (amount) => (period === "month" ? Number((12 * amount).toPrecision(15)) : amount);
  return Array.isArray(value) ? value.map(yearly) : yearly(value);
}

/** Return a value as it would be typed. */
export function write(kind, value) {
  const [entry, between] = {
    sums: ["money", "; "],
    list: ["money", "; "],
    costs: ["number", "; "],
    percents: ["percent", "; "],
    months: ["number", " to "],
  }[kind] ?? [kind];
  if (Array.isArray(value) && between) return value.map((each) => write(entry, each)).join(between);
  if (typeof value === "number" && entry === "money") return value.toLocaleString("en-US", { maximumFractionDigits: 10 });
  if (typeof value === "number" && kind === "percent" && value <= 1) return `${Number((100 * value).toPrecision(12))}%`;
  return typeof value === "string" ? value : JSON.stringify(value);
}

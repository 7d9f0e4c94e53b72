// The type of a new column, from what its cells allow.
import type { DataType } from "../../types/data_type.ts";
import { quoted } from "../../types/error.ts";
import { PER_SECOND, spellsTime, unitBySize } from "./dates.ts";
import { BOOL, type Evidence, NUMBER, TIME } from "./evidence.ts";
import type { ReadOptions } from "./options.ts";

const TIME_NAME =
  /(^|[ _-])(t|ts|time|timestamp|date|datetime|day|epoch|unix|unixtime|at)([ _-](s|ms|us|ns|utc))?$/i;
/** An amount with its currency or unit, or what starts as a date does. */
const NOT_PROSE =
  /^[-$€£]* ?\d[\d.,]*\s?[^\d\s.,]{1,5}$|^[$€£] ?\d|^\d{4}-\d\d-\d\d\b|^\d\d?[./] ?(\d\d?[./]|\p{L}+\.?) ?\d{4}\b/u;
const NESTED_OBJECTS = /^\[?\s*\{\s*"/;
const YEAR_2000 = 946_684_800, YEAR_2100 = 4_102_444_800;

/** `mark` holds the decimal marks under which the column may be numbers. */
export function guessType(
  name: string,
  evidence: Evidence,
  mark: number,
  { epoch }: ReadOptions,
): { type: DataType; note?: string } {
  const { possible, met, least, greatest, misfit, inexact } = evidence;
  const noted = (type: DataType, why: string) => (
    { type, note: `column ${quoted(name)} is ${type}, ${why}` }
  );
  if (!evidence.first) return { type: "str" };
  if (possible & BOOL) return { type: "bool" };
  if (possible & TIME) return { type: "ts" };
  if (misfit && NESTED_OBJECTS.test(misfit.text)) {
    return noted(
      "str",
      misfit.text.startsWith("[")
        ? "a list as JSON text; if its objects are the rows, import that list alone"
        : "an object as JSON text",
    );
  }
  if (misfit && (met || NOT_PROSE.test(misfit.text.slice(0, 40)))) {
    const { line, text } = misfit;
    return noted(
      "str",
      `since line ${line} has ${quoted(text)}; --type sets it`,
    );
  }
  if (!(met & NUMBER)) return { type: "str" };
  if (!mark) {
    return noted("str", "though it looks like numbers; --type sets it");
  }
  const isWhole = !(evidence.fractional & mark) &&
    least >= -(2n ** 63n) && greatest < 2n ** (least < 0 ? 63n : 64n);
  if (!isWhole && inexact) {
    return noted("str", `since a float would change ${quoted(inexact.text)}`);
  }
  const type = !isWhole ? "f64" : greatest < 2n ** 63n ? "i64" : "u64";
  if (!TIME_NAME.test(name.replace(/([a-z])([A-Z])/g, "$1 $2"))) {
    return { type };
  }
  if (epoch) return { type: "ts" };
  if (spellsTime(least) && spellsTime(greatest)) {
    return noted(
      type,
      "since its digits may spell dates; --epoch reads them as counts",
    );
  }
  const unit = unitBySize(Number(least));
  const isRecent = unit && least >= YEAR_2000 * PER_SECOND[unit] &&
    greatest < YEAR_2100 * PER_SECOND[unit];
  // A ts would drop the last digits of nanoseconds.
  if (isRecent && unit !== "ns" && !evidence.twoNumbers) {
    return noted("ts", `read as ${unit} since 1970; --type or --epoch sets it`);
  }
  return isRecent || (least > 30_000 && greatest < 60_000)
    ? noted(type, `but --epoch ${unit ?? "excel"} would read it as times`)
    : { type };
}

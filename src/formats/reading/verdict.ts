// From the evidence to one way of reading each column.
import { type DataType, familyOf } from "../../types/data_type.ts";
import { type MsqlError, quoted } from "../../types/error.ts";
import { PER_SECOND, SHORT_DASHED, unitBySize } from "./dates.ts";
import {
  BOOL,
  BY_COMMA,
  BY_POINT,
  DAY_FIRST,
  type Evidence,
  type Example,
  MONTH_FIRST,
  NUMBER,
  TIME,
} from "./evidence.ts";
import { atLine, inFile, invalid } from "./fault.ts";
import type { DateOrder, DecimalMark, ReadOptions } from "./options.ts";

export interface Subject {
  readonly name: string;
  /** Given by the table or by a flag. */
  readonly type: DataType | undefined;
  readonly evidence: Evidence;
}

export interface Reading {
  readonly type: DataType;
  readonly decimal: DecimalMark;
  readonly order: DateOrder;
  /** Why the column cannot be read yet. */
  readonly doubt?: MsqlError;
  /** A guess that the user should hear of. */
  readonly note?: string;
}

export interface Setting {
  readonly options: ReadOptions;
  readonly hasSemicolons: boolean;
  readonly hasJson: boolean;
}

const TIME_NAME =
  /(^|[ _-])(t|ts|time|timestamp|date|datetime|day|epoch|unix|unixtime|at)([ _-](s|ms|us|ns|utc))?$/i;
/** An amount with its currency or unit, or objects nested in JSON. */
const NOT_PROSE =
  /^[-$€£]* ?\d[\d.,]*\s?[^\d\s.,]{1,5}$|^[$€£] ?\d|^\[?\s*\{\s*"/;
const YEAR_2000 = 946_684_800, YEAR_2100 = 4_102_444_800;

export function decide(
  columns: readonly Subject[],
  setting: Setting,
): Reading[] {
  const { options, hasSemicolons, hasJson } = setting;
  const some = (family: number, only: number): boolean =>
    columns.some(({ evidence: { possible, met } }) =>
      (possible & family) === only && (met & only) !== 0
    );
  // A column that cannot tell by itself follows the others, if they agree.
  const shared = (a: number, b: number): number =>
    some(a | b, a) === some(a | b, b) ? a | b : some(a | b, a) ? a : b;
  const marks = shared(BY_POINT, BY_COMMA);
  const orders = shared(DAY_FIRST, MONTH_FIRST);
  const hasPoints = !hasSemicolons && !options.decimal &&
    some(NUMBER, BY_POINT);
  const quotesAreMeant = hasJson ||
    columns.some(({ evidence }) => evidence.hasUnquoted);

  return columns.map(({ name, type: given, evidence }) => {
    const { possible, twoNumbers, twoTimes } = evidence;
    let mark = possible & NUMBER, first = possible & TIME;
    if (mark === NUMBER && twoNumbers) {
      const isUsual = !hasSemicolons && twoNumbers.text.includes(".");
      mark = marks === NUMBER && isUsual ? BY_POINT : marks;
    }
    if (first === TIME && twoTimes && !SHORT_DASHED.test(twoTimes.text)) {
      first = orders;
    }
    const decimal = options.decimal ?? (mark === BY_COMMA ? "," : ".");
    const order = options.dateOrder ?? (first === MONTH_FIRST ? "mdy" : "dmy");
    const isText = (mark === BY_COMMA && hasPoints) ||
      (quotesAreMeant && !evidence.hasUnquoted &&
        (hasJson || !evidence.hasMarks));
    const { type, note } = given
      ? { type: given, note: undefined }
      : guess(name, evidence, isText ? 0 : mark, options);
    const doubt = mark === NUMBER && twoNumbers && hasNumbers(type)
      ? doubtOf(
        name,
        twoNumbers,
        "a decimal or a thousands mark",
        "--decimal . or --decimal ,",
      )
      : first === TIME && twoTimes && familyOf(type) === "instant"
      ? doubtOf(
        name,
        twoTimes,
        "its day or its month first",
        "--date-order dmy, mdy or ymd",
      )
      : undefined;
    return { type, decimal, order, doubt, note };
  });
}

export function hasNumbers(type: DataType): boolean {
  return ["integer", "float", "instant", "period"].includes(familyOf(type));
}

/** `mark` holds the decimal marks under which the column may be numbers. */
function guess(
  name: string,
  evidence: Evidence,
  mark: number,
  { epoch }: ReadOptions,
): { type: DataType; note?: string } {
  const { possible, met, least, greatest, misfit, inexact } = evidence;
  const noted = (type: DataType, why: string) => (
    { type, note: `column ${quoted(name)} is ${type}, ${why}` }
  );
  if (!evidence.hasValue) return { type: "str" };
  if (possible & BOOL) return { type: "bool" };
  if (possible & TIME) return { type: "ts" };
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

function doubtOf(
  name: string,
  { file, line, text }: Example,
  readings: string,
  flags: string,
): MsqlError {
  const reason =
    `column ${quoted(name)}: ${quoted(text)} may have ${readings}` +
    ", and no other value tells which";
  return inFile(file, atLine(line, invalid(reason, `give ${flags}`)));
}

// From the evidence to one way of reading each column.
import { type DataType, familyOf } from "../../types/data_type.ts";
import { type MsqlError, quoted } from "../../types/error.ts";
import { SHORT_DASHED, spellsTime } from "./dates.ts";
import {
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
import { guessType } from "./type_guess.ts";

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

type Question = readonly [readings: string, flags: string];

const TWO_NUMBERS: Question = [
  "a decimal or a thousands mark",
  "--decimal . or --decimal ,",
];
const TWO_TIMES: Question = [
  "its day or its month first",
  "--date-order dmy, mdy or ymd",
];
const COUNT_OR_DATE: Question = [
  "a count since 1970 or the digits of a date",
  "--epoch for a count, or write dates as 20240325170000",
];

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
    let isAssumed = false;
    if (mark === NUMBER && twoNumbers) {
      const hasPoint = twoNumbers.text.includes(".");
      const isWhole = given !== undefined && familyOf(given) === "integer";
      isAssumed = marks === NUMBER && hasPoint && !hasSemicolons && !isWhole;
      // Beside decimal commas, coordinates often keep their points.
      const isMixed = hasSemicolons && !hasPoint && marks === BY_POINT;
      mark = isAssumed ? BY_POINT : isMixed ? NUMBER : marks;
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
      : guessType(name, evidence, isText ? 0 : mark, options);
    const isTime = familyOf(type) === "instant";
    const isDigits = isTime && !options.epoch && spellsTime(evidence.least) &&
      spellsTime(evidence.greatest);
    const doubt = mark === NUMBER && twoNumbers && hasNumbers(type)
      ? doubtOf(name, twoNumbers, TWO_NUMBERS)
      : first === TIME && twoTimes && isTime
      ? doubtOf(name, twoTimes, TWO_TIMES)
      : isDigits
      ? doubtOf(name, evidence.first!, COUNT_OR_DATE)
      : undefined;
    const caution = hasNumbers(type)
      ? cautionOn(name, evidence, isAssumed ? twoNumbers : undefined)
      : undefined;
    return { type, decimal, order, doubt, note: note ?? caution };
  });
}

export function hasNumbers(type: DataType): boolean {
  return ["integer", "float", "instant", "period"].includes(familyOf(type));
}

/** Of a reading that is likely, but not sure. */
function cautionOn(
  name: string,
  { shortYear, rounded }: Evidence,
  fraction: Example | undefined,
): string | undefined {
  const about = (cell: Example | undefined, what: string) =>
    cell && `column ${quoted(name)}: ${quoted(cell.text)} ${what}`;
  return about(
    shortYear,
    "was read with its year last; --date-order sets it",
  ) ??
    about(rounded, "may be a long number that a spreadsheet rounded") ??
    about(fraction, "was read as a fraction; --decimal sets it");
}

function doubtOf(
  name: string,
  { file, line, text }: Example,
  [readings, flags]: Question,
): MsqlError {
  const reason =
    `column ${quoted(name)}: ${quoted(text)} may have ${readings}` +
    ", and no other value tells which";
  return inFile(file, atLine(line, invalid(reason, `give ${flags}`)));
}

// The value of one cell, from its text.
import type { Zone } from "../../functions/time/zone.ts";
import { instantAt } from "../../functions/time/wall_time.ts";
import { importerOf } from "../../types/cell.ts";
import { familyOf } from "../../types/data_type.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { checkedInstant, wholeSeconds } from "../../types/time.ts";
import type { Value } from "../../types/value.ts";
import { parseJson } from "../parse_json.ts";
import { BARE, LITERAL, NESTED } from "./block.ts";
import { type Moment, momentOf, momentOfCount, unitBySize } from "./dates.ts";
import { nullTest, numeralOf } from "./numerals.ts";
import type { ReadOptions } from "./options.ts";
import type { Reading } from "./verdict.ts";

export interface Context {
  readonly options: ReadOptions;
  readonly zone: Zone;
}

export type CellReader = (text: string, kind: number) => Value;

const SPACE_IN_JSON = /("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g;
const COMPACT_DATE = /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d))?$/;

export function cellReader(reading: Reading, context: Context): CellReader {
  const { type } = reading, { null: words } = context.options;
  const take = importerOf(type), isNull = nullTest(words);
  if (["text", "bytes"].includes(familyOf(type))) {
    return (text, kind) => {
      if (kind === NESTED) return take(text.replace(SPACE_IN_JSON, "$1"));
      const mayBeNull = kind === BARE || text === "";
      return mayBeNull && words?.includes(text) ? null : take(text);
    };
  }
  const read = scalarReader(reading, context, take);
  return (text, kind) => {
    if (kind === NESTED) return take(parseJson(text));
    text = text.trim();
    return isNull(text) ? null : read(text, kind);
  };
}

function scalarReader(
  reading: Reading,
  context: Context,
  take: (input: unknown) => Value,
): CellReader {
  const family = familyOf(reading.type);
  const numeralIn = (text: string, kind: number): string | undefined =>
    numeralOf(text, kind === LITERAL ? "." : reading.decimal);
  if (family === "instant") {
    return (text, kind) => {
      const { micros, hasOffset } = momentIn(
        text,
        numeralIn(text, kind),
        kind,
        reading,
        context.options,
      );
      const instant = hasOffset ? micros : instantAt(micros, context.zone);
      checkedInstant(instant);
      return reading.type === "ts" ? instant : wholeSeconds(instant);
    };
  }
  if (!["integer", "float", "period"].includes(family)) return take;
  return (text, kind) => {
    const numeral = numeralIn(text, kind);
    if (numeral === undefined) {
      const other = reading.decimal === "." ? "," : ".";
      if (numeralOf(text, other) === undefined) return take(text);
      const mark = quoted(reading.decimal);
      throw isNot(
        text,
        `a number with the decimal mark ${mark}`,
        "see --decimal",
      );
    }
    // Only a float's text may have an exponent.
    const isPower = family !== "float" && /e/i.test(numeral);
    return take(isPower && Math.abs(+numeral) < 2 ** 53 ? +numeral : numeral);
  };
}

function momentIn(
  text: string,
  numeral: string | undefined,
  kind: number,
  { order }: Reading,
  { epoch }: ReadOptions,
): Moment {
  if (numeral === undefined) {
    const moment = momentOf(text, order);
    if (moment) return moment;
    const hint = "write it as 2021-01-25 12:26:48, or see --date-order";
    throw isNot(text, "a time", hint);
  }
  const unit = epoch ?? unitBySize(+numeral);
  if (unit) return momentOfCount(numeral, unit);
  const [, year, month, day, h = "00", m = "00", s = "00"] =
    COMPACT_DATE.exec(numeral) ?? [];
  const compact = /^(19|20)/.test(year ?? "") &&
    momentOf(`${year}-${month}-${day} ${h}:${m}:${s}`, order);
  if (compact) return compact;
  // As in `db.insert`, a number in JSON is seconds.
  if (kind === LITERAL) return momentOfCount(numeral, "s");
  const hint = "give --epoch s, ms, us, ns or excel";
  throw isNot(text, "a time in any unit that its size would tell", hint);
}

function isNot(text: string, what: string, hint: string): MsqlError {
  const reason = `${quoted(text)} is not ${what}`;
  return new MsqlError("invalid_value", reason, { hint });
}

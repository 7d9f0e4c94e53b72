// The spellings that a scan knows. All cells of one form allow the same readings.
import { type DataType, familyOf } from "../../types/data_type.ts";
import { BARE, LITERAL } from "./block.ts";
import type { DateOrder, DecimalMark } from "./options.ts";

export const OTHER = 0, EMPTY = 1, TRUTH = 2;
/** With no offset, and with one. */
export const WALL_TIME = 3, INSTANT = 4;
/** Wall times that read only one way: `25/03/2024`, `03/25/2024`, `03.04.2024`. */
export const DAY_MONTH = 5, MONTH_DAY = 6, DOTTED = 7;
/** `04/04/2024`, and `03/04/2024`, whose value is that with the day first. */
export const TWINS = 8, EITHER_ORDER = 9;
/** Every form from here on is a number. */
export const WHOLE = 10, POINT = 11, COMMA = 12;
/** `1.234` and `1,234`, whose mark may be for thousands. */
export const POINT_OR_GROUP = 13, COMMA_OR_GROUP = 14;

/** One bit for each form, quoted or not. */
export function traitOf(form: number, kind: number): number {
  return 1 << 2 * form + (kind === BARE || kind === LITERAL ? 0 : 1);
}

const DATE_FORMS = {
  dmy: [DAY_MONTH, DOTTED, TWINS, EITHER_ORDER],
  mdy: [MONTH_DAY, TWINS, EITHER_ORDER],
  ymd: [],
};

/** The forms whose scanned value a column takes with no look at the text. */
export function directForms(
  { type, decimal, order }: {
    type: DataType;
    decimal: DecimalMark;
    order: DateOrder;
  },
): number[] {
  switch (familyOf(type)) {
    case "bool":
      return [TRUTH];
    case "integer":
      return [WHOLE];
    case "float":
      return decimal === "."
        ? [WHOLE, POINT, POINT_OR_GROUP]
        : [WHOLE, COMMA, COMMA_OR_GROUP];
    case "instant":
      return [WHOLE, WALL_TIME, INSTANT, ...DATE_FORMS[order]];
    default:
      return [];
  }
}

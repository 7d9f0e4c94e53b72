// Which casts happen by themselves: only those that widen within a family.
import {
  type DataType,
  endTypeOf,
  familyOf,
  type IntegerType,
  isRangeType,
  type RangeType,
} from "./data_type.ts";
import { bitsOf } from "./int64.ts";

export function isNumeric(type: DataType): boolean {
  const family = familyOf(type);
  return family === "integer" || family === "float";
}

/** Whether every value of one integer type is also a value of the other. */
export function holdsAll(wide: IntegerType, narrow: IntegerType): boolean {
  if (wide[0] === narrow[0]) return bitsOf(wide) >= bitsOf(narrow);
  return wide[0] === "i" && bitsOf(wide) > bitsOf(narrow);
}

const SIGNED: readonly IntegerType[] = ["i16", "i32", "i64"];

/** The type that both widen to. A `u64` meets a signed type in `i64`. */
export function commonType(a: DataType, b: DataType): DataType | undefined {
  if (a === b) return a;
  const family = familyOf(a);
  if (family !== familyOf(b)) {
    return isNumeric(a) && isNumeric(b) ? "f64" : undefined;
  }
  switch (family) {
    case "integer": {
      const pair = [a, b] as IntegerType[];
      return [...pair, ...SIGNED].find((wide) =>
        pair.every((narrow) => holdsAll(wide, narrow))
      ) ?? "i64";
    }
    case "float":
      return "f64";
    case "instant":
      return "ts";
    case "text":
      return "str";
    case "bytes":
      return "bstr";
    case "spatial":
      return [a, b].find((multi) => {
        const single = multi.replace(/^(g?)m/, "$1");
        return single !== multi && (single === a || single === b);
      });
    default: {
      if (!isRangeType(a) || !isRangeType(b)) return undefined;
      const end = commonType(endTypeOf(a), endTypeOf(b));
      return end && `${end}range` as RangeType;
    }
  }
}

export function widens(from: DataType, to: DataType): boolean {
  return commonType(from, to) === to;
}

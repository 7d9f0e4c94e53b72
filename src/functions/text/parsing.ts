// Values from text. These take fewer spellings than the casts do.
import { MsqlError, quoted } from "../../types/error.ts";
import { checked, outOfRange } from "../../types/int64.ts";
import type { Int64 } from "../../types/value.ts";
import { overload, type ScalarFunction } from "../declaration.ts";

function cannotParse(what: string, text: string, form: string): MsqlError {
  const reason = `Cannot parse ${what} value from string`;
  return new MsqlError("invalid_value", reason, {
    hint: `${quoted(text)} is not ${form}`,
  });
}

function toBool(text: string): boolean {
  const word = text.trim();
  if (/^true$/i.test(word)) return true;
  if (/^false$/i.test(word)) return false;
  throw cannotParse("a boolean", text, "true or false");
}

function toInteger(text: string): Int64 {
  const digits = text.trim();
  if (!/^[+-]?\d+$/.test(digits)) {
    throw cannotParse("an integer", text, "of the form -123");
  }
  const near = Number(digits) + 0;
  if (Number.isSafeInteger(near)) return near;
  // Spares BigInt from reading millions of digits.
  if (Math.abs(near) > 2 ** 63) throw outOfRange();
  return checked(BigInt(digits));
}

function toFloat(text: string): number {
  const digits = text.trim();
  if (!/^[+-]?\d+(\.\d*)?$/.test(digits)) {
    throw cannotParse("a floating-point", text, "of the form -12.5");
  }
  const value = Number(digits);
  const underflows = value === 0 && /[1-9]/.test(digits);
  if (underflows || !Number.isFinite(value)) throw outOfRange();
  return value;
}

export const PARSING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "PARSE_BOOL",
    description:
      "Reads true or false, in any case. White space may surround it.",
    notes:
      "Any other text is an error. `TRY_CAST` never fails, and reads more spellings.",
    example: ["SELECT PARSE_BOOL(' False')", "false"],
    signatures: [overload(["str"], "bool", toBool)],
  },
  {
    kind: "scalar",
    name: "PARSE_INT",
    description:
      "Reads decimal digits with an optional sign. White space may surround them.",
    notes:
      "Any other text, or a number beyond `i64`, is an error. `TRY_CAST` never fails.",
    example: ["SELECT PARSE_INT('-040 ')", "-40"],
    signatures: [overload(["str"], "i64", toInteger)],
  },
  {
    kind: "scalar",
    name: "PARSE_FLOAT",
    description: "As `PARSE_INT`, with an optional fraction.",
    notes: "A digit must come before the point. To read `.5` or `1e3`, cast " +
      "to `f64`.",
    example: ["SELECT PARSE_FLOAT('+13.80')", "13.8"],
    signatures: [overload(["str"], "f64", toFloat)],
  },
];

// Functions that put values together.
import type { DataType } from "../../types/data_type.ts";
import { checkValueLength } from "../../types/limits.ts";
import { writerOf } from "../../types/text_form.ts";
import type { Int64, Value } from "../../types/value.ts";
import {
  type CallSite,
  overload,
  type ScalarBody,
  type ScalarFunction,
} from "../declaration.ts";
import { forTextAndBytes, notNegative, type Scalar } from "./arguments.ts";
import { afterFirst, countCharacters } from "./characters.ts";

function append(first: string, second: string): string {
  checkValueLength(first.length + second.length);
  return first + second;
}

function appendAsText({ types }: CallSite): ScalarBody {
  const [writeFirst, writeSecond] = types.map(writerOf);
  return (first, second) => append(writeFirst!(first), writeSecond!(second));
}

function joinerOf(
  types: readonly DataType[],
): (delimiter: string, values: Value[]) => string {
  const writers = types.map(writerOf);
  return (delimiter, values) => {
    let joined: string | undefined;
    for (let i = 0; i < values.length; i++) {
      if (values[i] === null) continue;
      const text = writers[i]!(values[i]!);
      joined = joined === undefined ? text : append(joined + delimiter, text);
    }
    return joined ?? "";
  };
}

function repeat(text: string, times: Int64): string {
  const count = notNegative("num", times);
  checkValueLength(text.length * count);
  return text.repeat(count);
}

function padding(attach: (text: string, filling: string) => string): Scalar[] {
  const pad = (text: string, length: Int64, fill: string): string => {
    const wanted = notNegative("len", length);
    const missing = wanted - countCharacters(text);
    if (missing <= 0 || fill === "") {
      return text.slice(0, afterFirst(text, wanted));
    }
    const period = countCharacters(fill);
    const whole = Math.floor(missing / period);
    const rest = fill.slice(0, afterFirst(fill, missing % period));
    checkValueLength(text.length + whole * fill.length + rest.length);
    return attach(text, fill.repeat(whole) + rest);
  };
  return forTextAndBytes((type) => {
    const blank = type === "str" ? " " : "\0";
    return [
      overload([type, "i64"], type, (text, length) => pad(text, length, blank)),
      overload([type, "i64", type], type, pad),
    ];
  });
}

export const JOINING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    operator: true,
    name: "||",
    description:
      "Joins text or bytes. Beside text, a value of another type is written as text.",
    notes: "A NULL on either side makes the result NULL; `CONCAT` skips it " +
      "instead.",
    example: ["SELECT 'bus ' || 7, x'01' || x'ff'", "'bus 7' | x'01ff'"],
    signatures: [
      ...forTextAndBytes((type) => [overload([type, type], type, append)]),
      { parameters: ["str", "any"], returns: "str", implement: appendAsText },
      { parameters: ["any", "str"], returns: "str", implement: appendAsText },
    ],
  },
  {
    kind: "scalar",
    name: "CONCAT",
    description: "Writes values of any types as one text, skipping NULLs.",
    notes: "Bytes are read as UTF-8, and are an error if they are not.",
    example: ["SELECT CONCAT(12.5, NULL, ' V')", "'12.5 V'"],
    acceptsNull: true,
    signatures: [{
      parameters: ["any"],
      variadic: true,
      returns: "str",
      implement({ types }) {
        const join = joinerOf(types);
        return (...values) => join("", values);
      },
    }],
  },
  {
    kind: "scalar",
    name: "CONCAT_WS",
    description:
      "As `CONCAT`, but takes a separator first and puts it between the values.",
    notes: "A skipped NULL gets no separator. A NULL separator counts as an " +
      "empty one.",
    example: ["SELECT CONCAT_WS('/', 'fleet', NULL, 7)", "'fleet/7'"],
    acceptsNull: true,
    signatures: [{
      parameters: ["str", "any"],
      variadic: true,
      returns: "str",
      implement({ types }) {
        const join = joinerOf(types.slice(1));
        return (delimiter, ...values) =>
          join(delimiter as string | null ?? "", values);
      },
    }],
  },
  {
    kind: "scalar",
    name: "REPEAT",
    description: "Puts n copies end to end. A negative n is an error.",
    example: ["SELECT REPEAT('=-', 3)", "'=-=-=-'"],
    signatures: forTextAndBytes((type) => [
      overload([type, "i64"], type, repeat),
    ]),
  },
  {
    kind: "scalar",
    name: "LPAD",
    description:
      "Brings a value to an exact length, by filling in front or by cutting off its end.",
    notes: "The filling is the third argument, over and over; by default a " +
      "space, or `x'00'` for bytes. An empty filling adds nothing. A " +
      "negative length is an error.",
    example: [
      "SELECT LPAD('42', 5, '0'), LPAD('engine', 3)",
      "'00042' | 'eng'",
    ],
    signatures: padding((text, filling) => filling + text),
  },
  {
    kind: "scalar",
    name: "RPAD",
    description: "As `LPAD`, but fills behind the value.",
    example: ["SELECT RPAD('rpm', 6, '.')", "'rpm...'"],
    signatures: padding((text, filling) => text + filling),
  },
];

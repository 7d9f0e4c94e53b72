// Text from values.
import { type DataType, type Family, familyOf } from "../../types/data_type.ts";
import { quoted } from "../../types/error.ts";
import { writerOf } from "../../types/text_form.ts";
import type { Int64, Value } from "../../types/value.ts";
import type { CallSite, ScalarBody, ScalarFunction } from "../declaration.ts";
import { TIME_TO_CHAR } from "../time/to_char.ts";
import { invalidArgument, keepingLast } from "./arguments.ts";
import { TextBuilder } from "./builder.ts";

const SPECIFIERS = new Map<string, { family: Family; radix?: number }>([
  ["%t", { family: "bool" }],
  ["%d", { family: "integer" }],
  ["%b", { family: "integer", radix: 2 }],
  ["%o", { family: "integer", radix: 8 }],
  ["%x", { family: "integer", radix: 16 }],
  ["%f", { family: "float" }],
  ["%s", { family: "text" }],
]);

type Writer = (value: Value) => string;

/** Each argument with the text before it, and the text after the last. */
interface Template {
  readonly fields: readonly { before: string; write: Writer }[];
  readonly end: string;
}

function writerFor(specifier: string, type: DataType | undefined): Writer {
  const { family, radix } = SPECIFIERS.get(specifier) ?? {};
  if (!family) {
    const known = [...SPECIFIERS.keys(), "%%"].join(" ");
    const hint = `${quoted(specifier)} is not one of ${known}`;
    throw invalidArgument("Unknown format specifier", hint);
  }
  if (!type) {
    const hint = `none is left for ${specifier}`;
    throw invalidArgument("too few arguments for the format", hint);
  }
  if (familyOf(type) !== family) {
    const hint = `${specifier} is for ${family} values, not for ${type}`;
    throw invalidArgument("Argument doesn't match the type specifier", hint);
  }
  return radix ? (value) => (value as Int64).toString(radix) : writerOf(type);
}

function templateOf(format: string, types: readonly DataType[]): Template {
  const fields: Template["fields"][number][] = [];
  let literal = new TextBuilder(), done = 0;
  for (const { 0: specifier, index } of format.matchAll(/%.?/gsu)) {
    literal.add(format.slice(done, index));
    done = index + specifier.length;
    if (specifier === "%%") {
      literal.add("%");
    } else {
      const write = writerFor(specifier, types[fields.length]);
      fields.push({ before: literal.finish(), write });
      literal = new TextBuilder();
    }
  }
  return { fields, end: literal.add(format.slice(done)).finish() };
}

function formatter({ types }: CallSite): ScalarBody {
  const prepared = keepingLast((format) => templateOf(format, types.slice(1)));
  return (format, ...values) => {
    const { fields, end } = prepared(format as string);
    const result = new TextBuilder();
    fields.forEach(({ before, write }, i) => {
      result.add(before).add(write(values[i]!));
    });
    return result.add(end).finish();
  };
}

export const FORMATTING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "FORMAT",
    description: "Fills each `%` field of a template with the next argument.",
    notes: "| Field | Takes |\n" +
      "|---|---|\n" +
      "| `%s` | text |\n" +
      "| `%d`, `%x`, `%o`, `%b` | an integer, for base 10, 16, 8 or 2 |\n" +
      "| `%f` | a float, for its shortest exact form |\n" +
      "| `%t` | a bool |\n" +
      "| `%%` | nothing; it writes `%` |\n" +
      "\n" +
      "Any other field, an argument of another type and a missing " +
      "argument are errors; spare arguments are ignored. Fields have no " +
      "width or precision: use `LPAD` and `ROUND`. One NULL argument " +
      "makes the result NULL.",
    example: [
      "SELECT FORMAT('%s at %f%%, fault 0x%x', 'tank', 12.5, 3054)",
      "'tank at 12.5%, fault 0xbee'",
    ],
    signatures: [
      { parameters: ["str"], returns: "str", implement: formatter },
      {
        parameters: ["str", "any"],
        variadic: true,
        returns: "str",
        implement: formatter,
      },
    ],
  },
  {
    kind: "scalar",
    name: "TO_CHAR",
    description:
      "Writes a bool, a number, a period or an instant as text. An instant may be given a format and a zone.",
    example: [
      "SELECT TO_CHAR(2.50), TO_CHAR(ts '2024-03-09 07:05:00', 'DD.MM. HH24:MI')",
      "'2.5' | '09.03. 07:05'",
    ],
    signatures: [
      ...(["i64", "u64", "f64", "f32", "bool"] as const).map((type) => ({
        parameters: [type],
        returns: "str" as const,
        implement: () => writerOf(type),
      })),
      ...TIME_TO_CHAR,
    ],
  },
];

// Every function and operator, by family. To add one, declare it in its
// family's file.
import { AGGREGATES } from "./aggregates.ts";
import { ARITHMETIC } from "./arithmetic.ts";
import { COMPARISON } from "./comparison.ts";
import { CONDITIONAL } from "./conditional.ts";
import type { Declaration } from "./declaration.ts";
import { NUMBERS } from "./maths/numbers.ts";
import { SEQUENCE } from "./sequence.ts";
import { QUANTILES } from "./statistics/quantiles.ts";
import { ENCODING } from "./text/encoding.ts";
import { FORMATTING } from "./text/formatting.ts";
import { INSPECTING } from "./text/inspecting.ts";
import { JOINING } from "./text/joining.ts";
import { JSON_TEXT } from "./text/json.ts";
import { PARSING } from "./text/parsing.ts";
import { PATTERNS } from "./text/patterns.ts";
import { REWRITING } from "./text/rewriting.ts";
import { SLICING } from "./text/slicing.ts";
import { TIME } from "./time/family.ts";
import { WINDOWS } from "./windows.ts";

export const FAMILIES: Readonly<Record<string, readonly Declaration[]>> = {
  Arithmetic: ARITHMETIC,
  Comparison: COMPARISON,
  Conditional: CONDITIONAL,
  Maths: NUMBERS,
  Text: [...INSPECTING, ...SLICING, ...JOINING, ...REWRITING],
  Patterns: PATTERNS,
  "Parsing and formatting": [...PARSING, ...FORMATTING, ...ENCODING],
  JSON: JSON_TEXT,
  Time: TIME,
  Aggregates: AGGREGATES,
  Statistics: QUANTILES,
  Windows: WINDOWS,
  "Table functions": SEQUENCE,
};

/** By name and by alias, in capitals. */
export const FUNCTIONS: ReadonlyMap<string, Declaration> = new Map(
  Object.values(FAMILIES).flat().flatMap((declaration) =>
    [declaration.name, ...declaration.aliases ?? []]
      .map((name) => [name, declaration] as const)
  ),
);

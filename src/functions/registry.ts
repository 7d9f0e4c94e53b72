// Every function and operator, by family. To add one, declare it in its
// family's file.
import { AGGREGATES } from "./aggregates.ts";
import { ARITHMETIC } from "./arithmetic.ts";
import { COMPARISON } from "./comparison.ts";
import { CONDITIONAL } from "./conditional.ts";
import type { Declaration } from "./declaration.ts";
import { ENCODING } from "./text/encoding.ts";
import { FORMATTING } from "./text/formatting.ts";
import { INSPECTING } from "./text/inspecting.ts";
import { JOINING } from "./text/joining.ts";
import { JSON_TEXT } from "./text/json.ts";
import { PARSING } from "./text/parsing.ts";
import { PATTERNS } from "./text/patterns.ts";
import { REWRITING } from "./text/rewriting.ts";
import { SLICING } from "./text/slicing.ts";
import { WINDOWS } from "./windows.ts";

export const FAMILIES: Readonly<Record<string, readonly Declaration[]>> = {
  Arithmetic: ARITHMETIC,
  Comparison: COMPARISON,
  Conditional: CONDITIONAL,
  Text: [...INSPECTING, ...SLICING, ...JOINING, ...REWRITING],
  Patterns: PATTERNS,
  "Parsing and formatting": [...PARSING, ...FORMATTING, ...ENCODING],
  JSON: JSON_TEXT,
  Aggregates: AGGREGATES,
  Windows: WINDOWS,
};

/** By name and by alias, in capitals. */
export const FUNCTIONS: ReadonlyMap<string, Declaration> = new Map(
  Object.values(FAMILIES).flat().flatMap((declaration) =>
    [declaration.name, ...declaration.aliases ?? []]
      .map((name) => [name, declaration] as const)
  ),
);

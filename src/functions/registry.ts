// Every function and operator, by family. To add one, declare it in its
// family's file.
import { ARG_EXTREMES } from "./aggregates/arg_extremes.ts";
import { AGGREGATES } from "./aggregates/basic.ts";
import { QUANTILES } from "./aggregates/quantiles.ts";
import { SPREAD } from "./aggregates/spread.ts";
import { STRING_AGG } from "./aggregates/string_agg.ts";
import { TRUTH } from "./aggregates/truth.ts";
import { ARITHMETIC } from "./arithmetic.ts";
import { COMPARISON } from "./comparison.ts";
import { CONDITIONAL } from "./conditional.ts";
import type { Declaration } from "./declaration.ts";
import { MAPS } from "./map.ts";
import { BITS } from "./maths/bits.ts";
import { NUMBERS } from "./maths/numbers.ts";
import { POWERS } from "./maths/powers.ts";
import { ROUNDING } from "./maths/rounding.ts";
import { TRIGONOMETRY } from "./maths/trigonometry.ts";
import { RANGES } from "./ranges.ts";
import { RELATIONS } from "./relations.ts";
import { SEQUENCE } from "./sequence.ts";
import { SPATIAL } from "./spatial/family.ts";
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
  Maths: [...NUMBERS, ...ROUNDING, ...POWERS],
  Trigonometry: TRIGONOMETRY,
  Bits: BITS,
  Text: [...INSPECTING, ...SLICING, ...JOINING, ...REWRITING],
  Patterns: PATTERNS,
  "Parsing and formatting": [...PARSING, ...FORMATTING, ...ENCODING],
  JSON: JSON_TEXT,
  Time: TIME,
  Ranges: RANGES,
  Relations: RELATIONS,
  Geometry: SPATIAL,
  Aggregates: [...AGGREGATES, ...ARG_EXTREMES, ...TRUTH, STRING_AGG],
  Statistics: [...SPREAD, ...QUANTILES],
  Windows: WINDOWS,
  "Table functions": SEQUENCE,
  Maps: MAPS,
};

/** By name and by alias, in capitals. */
export const FUNCTIONS: ReadonlyMap<string, Declaration> = new Map(
  Object.values(FAMILIES).flat().flatMap((declaration) =>
    [declaration.name, ...declaration.aliases ?? []]
      .map((name) => [name, declaration] as const)
  ),
);

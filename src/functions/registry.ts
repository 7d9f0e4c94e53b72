// Every function and operator, by family. To add one, declare it in its
// family's file.
import { AGGREGATES } from "./aggregates.ts";
import { ARITHMETIC } from "./arithmetic.ts";
import { COMPARISON } from "./comparison.ts";
import { CONDITIONAL } from "./conditional.ts";
import type { Declaration } from "./declaration.ts";
import { WINDOWS } from "./windows.ts";

export const FAMILIES: Readonly<Record<string, readonly Declaration[]>> = {
  Arithmetic: ARITHMETIC,
  Comparison: COMPARISON,
  Conditional: CONDITIONAL,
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

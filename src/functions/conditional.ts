// The binder turns each of these into CASE; see planner/binder/conditionals.ts.
import type { ConditionalForm } from "./declaration.ts";

export const CONDITIONAL: readonly ConditionalForm[] = [
  {
    kind: "conditional",
    name: "COALESCE",
    aliases: ["IFNULL"],
    usage: "COALESCE(T, …) → T",
    description: "The first argument that is not NULL.",
    example: ["SELECT COALESCE(NULL, 'unknown')", "'unknown'"],
  },
  {
    kind: "conditional",
    name: "IF",
    usage: "IF(bool, T [, bool, T …] [, T]) → T",
    description:
      "The value after the first true condition; else the odd last one, or NULL.",
    example: ["SELECT IF(3 > 5, 'fast', 3 > 0, 'slow', 'parked')", "'slow'"],
  },
  {
    kind: "conditional",
    name: "IFNOTNULL",
    usage: "IFNOTNULL(any, T) → T",
    description: "The second argument, unless the first is NULL.",
    example: ["SELECT IFNOTNULL(0, 'known')", "'known'"],
  },
  {
    kind: "conditional",
    name: "NULLIF",
    usage: "NULLIF(T, T) → T",
    description: "The first argument, or NULL if it equals the second.",
    example: ["SELECT 12 / NULLIF(0, 0)", "NULL"],
  },
];

import { FUNCTIONS } from "../../src/functions/registry.ts";
import { condensed, describeSignature } from "../../src/functions/usage.ts";
import type { FunctionHelp } from "./options.ts";

/** Every function that is written as a call. */
export function functionHelp(): FunctionHelp[] {
  return [...FUNCTIONS].flatMap(([name, declared]) => {
    if (declared.kind === "scalar" && declared.operator) return [];
    const usages = declared.kind === "conditional"
      ? [declared.usage]
      : condensed(declared.signatures)
        .map((usage) => describeSignature(name, usage));
    return { name, usages, description: declared.description };
  });
}

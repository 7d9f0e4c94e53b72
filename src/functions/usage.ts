import type { ParameterType } from "./declaration.ts";

/** A signature as people write the call: `LEFT(str, i64)` or `ts + tp`. */
export function describeSignature(
  name: string,
  signature: {
    readonly parameters: readonly ParameterType[];
    readonly variadic?: boolean;
  },
  isOperator = false,
): string {
  const { parameters, variadic } = signature;
  if (!isOperator) {
    return `${name}(${parameters.join(", ")}${variadic ? ", …" : ""})`;
  }
  const [first, second, escape] = parameters;
  if (name === "[]") return `${first}[${second}]`;
  if (second === undefined) return `${name} ${first}`;
  return `${first} ${name} ${second}${escape ? ` ESCAPE ${escape}` : ""}`;
}

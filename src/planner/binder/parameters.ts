import { describeInput } from "../../types/cell.ts";
import type { DataType } from "../../types/data_type.ts";
import { MsqlError } from "../../types/error.ts";
import { didYouMean } from "../../types/suggest.ts";
import { bareNull, fill } from "../coercion.ts";
import type { Constant } from "../plan.ts";

/** Values for `$1`, `$2` and so on, or for `$name`. */
export type Parameters = readonly unknown[] | Readonly<Record<string, unknown>>;

/** A parameter's value, with the type it has where its place asks for none. */
export function bindParameter(
  parameters: Parameters,
  name: string,
  offset: number,
): Constant {
  const refuse = (reason: string, hint?: string): MsqlError =>
    new MsqlError("invalid_parameter", `parameter $${name} ${reason}`, {
      offset,
      hint,
    });
  const input = valueOf(parameters, name);
  if (input === undefined) {
    const names = Array.isArray(parameters) ? [] : Object.keys(parameters);
    throw refuse("has no value", didYouMean(name, names));
  }
  if (input === null) return bareNull(offset);
  const type = naturalType(input);
  if (!type) throw refuse(`cannot be ${describeInput(input)}`);
  const open = { input, parameter: name };
  return { ...fill({ ...bareNull(offset), open }, type), open };
}

function valueOf(parameters: Parameters, name: string): unknown {
  if (Array.isArray(parameters)) {
    return /^\d+$/.test(name) ? parameters[Number(name) - 1] : undefined;
  }
  const key = Object.hasOwn(parameters, name)
    ? name
    : Object.keys(parameters).find((key) =>
      key.toLowerCase() === name.toLowerCase()
    );
  return key && (parameters as Record<string, unknown>)[key];
}

function naturalType(input: unknown): DataType | undefined {
  if (typeof input === "string") return "str";
  if (typeof input === "boolean") return "bool";
  if (typeof input === "bigint") return input < 2n ** 63n ? "i64" : "u64";
  if (typeof input === "number") {
    return Number.isSafeInteger(input) ? "i64" : "f64";
  }
  if (input instanceof Date) return "ts";
  if (input instanceof Uint8Array) return "bstr";
  if (!Array.isArray(input) || input.length !== 2) return undefined;
  const ends = input.map((end) => Array.isArray(end) ? "" : naturalType(end));
  if (ends.includes("ts") || ends.includes("str")) return "tsrange";
  if (ends.includes("f64")) return "f64range";
  return ends.includes("u64") ? "u64range" : "i64range";
}

// What the text families share in taking their arguments.
import type { DataType } from "../../types/data_type.ts";
import { MsqlError } from "../../types/error.ts";
import type { Int64 } from "../../types/value.ts";
import type { ScalarBody, Signature, ValueOf } from "../declaration.ts";

export type Scalar = Signature<ScalarBody>;

/** The signatures for text, then the same for bytes. */
export function forTextAndBytes(
  signatures: (type: "str" | "bstr") => Scalar[],
): Scalar[] {
  return [...signatures("str"), ...signatures("bstr")];
}

/** Like `overload`, but each call in the SQL gets a body of its own. */
export function statefulOverload<
  const Parameters extends readonly DataType[],
  Returns extends DataType,
>(
  parameters: Parameters,
  returns: Returns,
  create: () => (
    ...args: { -readonly [I in keyof Parameters]: ValueOf<Parameters[I]> }
  ) => ValueOf<Returns> | null,
): Scalar {
  return { parameters, returns, implement: () => create() as ScalarBody };
}

/** Prepares again only when given other text, as few calls ever are. */
export function keepingLast<Prepared>(
  prepare: (source: string, option: string) => Prepared,
): (source: string, option?: string) => Prepared {
  let last: { source: string; option: string; prepared: Prepared } | undefined;
  return (source, option = "") => {
    if (last?.source !== source || last.option !== option) {
      last = { source, option, prepared: prepare(source, option) };
    }
    return last.prepared;
  };
}

export function invalidArgument(reason: string, hint?: string): MsqlError {
  return new MsqlError("invalid_argument", reason, { hint });
}

/** A bigint loses digits here, but stays beyond the length of any value. */
export function notNegative(name: string, value: Int64): number {
  if (value >= 0) return Number(value);
  throw invalidArgument(`Function argument ${name} must not be negative`);
}

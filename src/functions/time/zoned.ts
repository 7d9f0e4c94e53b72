import type { DataType } from "../../types/data_type.ts";
import type { Value } from "../../types/value.ts";
import type { ScalarBody, Signature, ValueOf } from "../declaration.ts";
import { UTC, type Zone, zoneNamed } from "./zone.ts";

/** A signature that works in UTC, and its twin with a zone's name at the end. */
export function zoned<
  const Parameters extends readonly DataType[],
  Returns extends DataType,
>(
  parameters: Parameters,
  returns: Returns,
  body: (
    zone: Zone,
    ...args: { -readonly [I in keyof Parameters]: ValueOf<Parameters[I]> }
  ) => ValueOf<Returns> | null,
): Signature<ScalarBody>[] {
  const run = body as (zone: Zone, ...args: Value[]) => Value;
  const inUtc: ScalarBody = (...args) => run(UTC, ...args);
  const inZone: ScalarBody = (...args) =>
    run(zoneNamed(args[parameters.length] as string), ...args);
  return [
    { parameters, returns, implement: () => inUtc },
    { parameters: [...parameters, "str"], returns, implement: () => inZone },
  ];
}

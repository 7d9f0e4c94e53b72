// The spatial types as parameters. A line or a polygon widens to its type of
// many parts for nothing, so most functions need not name it.
import {
  isSpatialType,
  spatialTraits,
  type SpatialType,
  TYPES_BY_NAME,
} from "../../types/data_type.ts";
import type { ScalarBody, Signature } from "../declaration.ts";

export const SPATIAL_TYPES: readonly SpatialType[] = [
  ...new Set(TYPES_BY_NAME.values()),
].filter(isSpatialType);

export function isGeography(type: SpatialType): boolean {
  return spatialTraits(type).isGeography;
}

export function isPoint(type: SpatialType): boolean {
  return type === "point" || type === "gpoint";
}

/** The plane type `kind`, or its geography if `beside` is one. */
export function like(beside: SpatialType, kind: SpatialType): SpatialType {
  return isGeography(beside) ? `g${kind}` as SpatialType : kind;
}

const OPERANDS = SPATIAL_TYPES
  .filter((type) => isPoint(type) || spatialTraits(type).isMulti);

/** Any two geometries, and any two geographies. */
export const PAIRS: readonly (readonly [SpatialType, SpatialType])[] = OPERANDS
  .flatMap((a) =>
    OPERANDS.filter((b) => isGeography(a) === isGeography(b))
      .map((b) => [a, b] as const)
  );

/** `implement` may load a library, and gives a body for the types' own values. */
export function signature(
  parameters: Signature<ScalarBody>["parameters"],
  returns: Signature<ScalarBody>["returns"],
  implement: () => (...args: never[]) => unknown,
): Signature<ScalarBody> {
  return { parameters, returns, implement: implement as () => ScalarBody };
}

// A function of floats refuses what lies outside its domain, rather than make
// up a NaN or an infinity. One that it is given passes through.
import { MsqlError } from "../../types/error.ts";
import { outOfRange } from "../../types/int64.ts";
import { overload, type ScalarFunction } from "../declaration.ts";

export function outsideDomain(reason: string): MsqlError {
  return new MsqlError("invalid_argument", reason);
}

/** Finite operands never give an infinity in silence. */
export function finite(result: number, a: number, b: number = a): number {
  if (Math.abs(result) !== Infinity) return result;
  if (Number.isFinite(a) && Number.isFinite(b)) throw outOfRange();
  return result;
}

/** The one signature of a function from a float to a float. */
export function onFloat(
  body: (x: number) => number,
): ScalarFunction["signatures"] {
  return [overload(["f64"], "f64", body)];
}

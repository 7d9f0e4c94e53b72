// Table functions that need no data.
import { MsqlError } from "../types/error.ts";
import { canonical } from "../types/int64.ts";
import type { Int64 } from "../types/value.ts";
import { type Batch, type Vector, vectorOf } from "../types/vector.ts";
import type { TableBody, TableFunction } from "./declaration.ts";

const BATCH_ROWS = 4096;

function* sequence(
  start: Int64,
  end: Int64,
  step: Int64 = start > end ? -1 : 1,
): Iterable<Batch> {
  if (step === 0) {
    throw new MsqlError("invalid_argument", "Non-terminating sequence", {
      hint: "give it a step other than 0",
    });
  }
  const stride = BigInt(step), last = BigInt(end) - (step > 0 ? 1n : -1n);
  for (let first = BigInt(start); step > 0 ? first <= last : first >= last;) {
    const length = Math.min(BATCH_ROWS, Number((last - first) / stride) + 1);
    yield { length, vectors: [progression(first, stride, length)] };
    first += stride * BigInt(length);
  }
}

function progression(first: bigint, stride: bigint, length: number): Vector {
  const at = (row: number): Int64 => canonical(first + stride * BigInt(row));
  const start = at(0), step = canonical(stride);
  const fitsDoubles = typeof start === "number" && typeof step === "number" &&
    typeof at(length - 1) === "number";
  if (!fitsDoubles) {
    return vectorOf("i64", Array.from({ length }, (_, row) => at(row)));
  }
  const values = new Float64Array(length);
  for (let row = 0, value = start; row < length; row++, value += step) {
    values[row] = value;
  }
  return { values, nulls: null };
}

export const SEQUENCE: readonly TableFunction[] = [{
  kind: "table",
  name: "CONST.SEQUENCE",
  description: "Counts from a start up to, and without, an end.",
  notes:
    "The arguments are `(end)`, `(start, end)` or `(start, end, step)`. The " +
    "start is 0 unless given. The step is 1, or -1 if the end lies below the " +
    "start; a step of 0 is an error. Rows are made only as they are read.",
  example: ["SELECT num FROM const.sequence(0, 25, 10)", "0", "10", "20"],
  columns: [{ name: "num", type: "i64" }],
  signatures: [
    {
      parameters: ["i64"],
      implement: () => (end) => sequence(0, end as Int64),
    },
    { parameters: ["i64", "i64"], implement: () => sequence as TableBody },
    {
      parameters: ["i64", "i64", "i64"],
      implement: () => sequence as TableBody,
    },
  ],
}];

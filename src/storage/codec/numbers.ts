import { type DataType, familyOf, layoutOf } from "../../types/data_type.ts";
import type { Int64 } from "../../types/value.ts";
import type { NumberVector } from "../../types/vector.ts";
import type { Arrays } from "./arrays.ts";
import type { ByteReader, ByteWriter } from "./bytes.ts";
import { readFloats, writeFloats } from "./floats.ts";
import { readIntegers, writeIntegers } from "./integers.ts";

type Values = NumberVector["values"];

const INTEGERS = 0;
const FLOATS = 1;
const BIG_INTEGERS = 2;

/** Writes which rows are NULL, and then the values of the others. */
export function writeNumbers(
  writer: ByteWriter,
  type: DataType,
  { values, nulls }: NumberVector,
): void {
  const present = nulls ? withoutNulls(values, nulls) : values;
  writer.integer(values.length - present.length);
  if (present.length < values.length) {
    writeIntegers(writer, new Int32Array(nulls!));
  }
  if (Array.isArray(present)) {
    writer.byte(BIG_INTEGERS);
    writeBigIntegers(writer, present);
  } else if (familyOf(type) === "float") {
    writer.byte(FLOATS);
    writeFloats(writer, present as Float64Array, type === "f32");
  } else {
    writer.byte(INTEGERS);
    writeIntegers(writer, present);
  }
}

export function readNumbers(
  reader: ByteReader,
  type: DataType,
  length: number,
  arrays: Arrays,
): NumberVector {
  const present = length - reader.integer();
  const nulls = present < length
    ? new Uint8Array(readIntegers(reader, arrays.integers(length)))
    : null;
  const encoding = reader.byte();
  const values = encoding === BIG_INTEGERS
    ? readBigIntegers(reader, length, present)
    : encoding === FLOATS
    ? readFloats(reader, arrays.doubles(length), present, type === "f32")
    : layoutOf(type) === "int32"
    ? readIntegers(reader, arrays.integers(length), present)
    : readIntegers(reader, arrays.doubles(length), present);
  if (nulls) {
    for (let row = length - 1, next = present; row >= next; row--) {
      values[row] = nulls[row] ? 0 : values[--next]!;
    }
  }
  return { values, nulls };
}

function withoutNulls(values: Values, nulls: Uint8Array): Values {
  if (Array.isArray(values)) return values.filter((_, row) => !nulls[row]);
  const present = new Float64Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    if (!nulls[row]) present[count++] = values[row]!;
  }
  return present.subarray(0, count);
}

function writeBigIntegers(writer: ByteWriter, values: readonly Int64[]): void {
  const high = new Float64Array(values.length);
  const low = new Float64Array(values.length);
  values.forEach((value, row) => {
    high[row] = Number(BigInt(value) >> 32n);
    low[row] = Number(BigInt.asUintN(32, BigInt(value)));
  });
  writeIntegers(writer, high);
  writeIntegers(writer, low);
}

function readBigIntegers(
  reader: ByteReader,
  length: number,
  present: number,
): Int64[] {
  const high = readIntegers(reader, new Float64Array(length), present);
  const low = readIntegers(reader, new Float64Array(length), present);
  return Array.from(high, (upper, row) => {
    const value = upper * 2 ** 32 + low[row]!;
    return Number.isSafeInteger(value)
      ? value
      : (BigInt(upper) << 32n) + BigInt(low[row]!);
  });
}

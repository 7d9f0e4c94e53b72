// Sensors report few decimal places, so most floats are a small integer over a
// power of ten. The odd value that is not (NaN, -0) is patched in afterwards.
import type { ByteReader, ByteWriter } from "./bytes.ts";
import { readIntegers, writeIntegers } from "./integers.ts";

const SCALES = Array.from({ length: 15 }, (_, places) => Number(`1e${places}`));
const MAX_DIGITS = 2 ** 47;
const SAMPLE_SIZE = 64;
const MAX_PATCHED_SHARE = 1 / 4;

/** Stands for the count of decimal places when floats are stored whole. */
const RAW = 255;

/** `single` says that the values are `f32`. */
export function writeFloats(
  writer: ByteWriter,
  values: Float64Array,
  single: boolean,
): void {
  const places = likelyPlaces(values, single);
  const scale = SCALES[places]!;
  const digits = new Float64Array(values.length);
  const patched: number[] = [];
  const maxPatched = values.length * MAX_PATCHED_SHARE;
  let last = 0;
  for (let i = 0; i < values.length && patched.length <= maxPatched; i++) {
    const value = values[i]!;
    if (isDecimal(value, scale, single)) last = Math.round(value * scale);
    else patched.push(i);
    digits[i] = last;
  }
  const writeWhole = (value: number): void =>
    single ? writer.float32(value) : writer.float64(value);
  if (patched.length > maxPatched) {
    writer.byte(RAW);
    for (let i = 0; i < values.length; i++) writeWhole(values[i]!);
    return;
  }
  writer.byte(places);
  writeIntegers(writer, digits);
  writer.integer(patched.length);
  for (const row of patched) {
    writer.integer(row);
    writeWhole(values[row]!);
  }
}

function isDecimal(value: number, scale: number, single: boolean): boolean {
  // Adding zero turns -0 into the 0 that would be read back.
  const digits = Math.round(value * scale) + 0;
  const restored = single ? Math.fround(digits / scale) : digits / scale;
  return Math.abs(digits) < MAX_DIGITS && Object.is(restored, value);
}

/** The fewest decimal places that suit the most of a sample. */
function likelyPlaces(values: Float64Array, single: boolean): number {
  const stride = Math.ceil(values.length / SAMPLE_SIZE);
  let best = 0;
  let fewestMisses = Infinity;
  for (let places = 0; places < SCALES.length && fewestMisses > 0; places++) {
    let misses = 0;
    for (let i = 0; i < values.length; i += stride) {
      if (!isDecimal(values[i]!, SCALES[places]!, single)) misses++;
    }
    if (misses < fewestMisses) [best, fewestMisses] = [places, misses];
  }
  return best;
}

/** Fills the first `length` places of `values`. */
export function readFloats(
  reader: ByteReader,
  values: Float64Array,
  length: number,
  single: boolean,
): Float64Array {
  const readWhole = (): number => single ? reader.float32() : reader.float64();
  const places = reader.byte();
  if (places === RAW) {
    for (let i = 0; i < length; i++) values[i] = readWhole();
    return values;
  }
  readIntegers(reader, values, length);
  const scale = SCALES[places]!;
  if (single) {
    for (let i = 0; i < length; i++) {
      values[i] = Math.fround(values[i]! / scale);
    }
  } else if (places > 0) {
    for (let i = 0; i < length; i++) values[i]! /= scale;
  }
  for (let patches = reader.integer(); patches > 0; patches--) {
    values[reader.integer()] = readWhole();
  }
  return values;
}

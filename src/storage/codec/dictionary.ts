import {
  type DataType,
  endTypeOf,
  familyOf,
  isRangeType,
  isSpatialType,
} from "../../types/data_type.ts";
import type { Geometry } from "../../types/geometry/geometry.ts";
import type { Range, Value } from "../../types/value.ts";
import {
  type DictionaryVector,
  type NumberVector,
  vectorOf,
} from "../../types/vector.ts";
import { type Arrays, NEW_ARRAYS } from "./arrays.ts";
import type { ByteReader, ByteWriter } from "./bytes.ts";
import { readGeometries, writeGeometries } from "./geometries.ts";
import { readIntegers, writeIntegers } from "./integers.ts";
import { readNumbers, writeNumbers } from "./numbers.ts";

const encoder = new TextEncoder();
// A leading U+FEFF is part of the first value.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Well below the count of arguments that a call may take. */
const CHARACTERS_AT_ONCE = 8192;

/** Takes a vector from `concatVectors`, in which NULL is at most one entry. */
export function writeDictionary(
  writer: ByteWriter,
  type: DataType,
  { codes, dictionary }: DictionaryVector,
): void {
  const entries = dictionary.filter((entry) => entry !== null);
  writer.integer(entries.length);
  writer.integer(dictionary.indexOf(null));
  if (isRangeType(type)) {
    const endType = endTypeOf(type);
    for (const end of [0, 1] as const) {
      const ends = (entries as Range[]).map((range) => range[end]);
      writeNumbers(writer, endType, vectorOf(endType, ends) as NumberVector);
    }
  } else if (isSpatialType(type)) {
    writeGeometries(writer, type, entries as Geometry[]);
  } else writeStrings(writer, type, entries as string[]);
  writeIntegers(writer, codes);
}

export function readDictionary(
  reader: ByteReader,
  type: DataType,
  length: number,
  arrays: Arrays,
): DictionaryVector {
  const count = reader.integer();
  const nullCode = reader.integer();
  const dictionary: Value[] = isRangeType(type)
    ? readRanges(reader, endTypeOf(type), count)
    : isSpatialType(type)
    ? readGeometries(reader, type, count)
    : readStrings(reader, type, count);
  if (nullCode >= 0) dictionary.splice(nullCode, 0, null);
  return { codes: readIntegers(reader, arrays.integers(length)), dictionary };
}

function readRanges(reader: ByteReader, end: DataType, count: number): Range[] {
  const starts = readNumbers(reader, end, count, NEW_ARRAYS).values;
  const ends = readNumbers(reader, end, count, NEW_ARRAYS).values;
  return Array.from({ length: count }, (_, i) => [starts[i]!, ends[i]!]);
}

/** Lengths count UTF-16 units, so that one call decodes every string. */
function writeStrings(
  writer: ByteWriter,
  type: DataType,
  strings: readonly string[],
): void {
  const joined = strings.join("");
  const bytes = familyOf(type) === "bytes"
    ? bytesOfLatin1(joined)
    : encoder.encode(joined);
  writer.integer(bytes.length);
  writer.bytes(bytes);
  writeIntegers(writer, new Int32Array(strings.map(({ length }) => length)));
}

function readStrings(
  reader: ByteReader,
  type: DataType,
  count: number,
): string[] {
  const bytes = reader.bytes(reader.integer());
  const joined = familyOf(type) === "bytes"
    ? latin1OfBytes(bytes)
    : decoder.decode(bytes);
  const lengths = readIntegers(reader, new Int32Array(count));
  const strings: string[] = [];
  for (let i = 0, at = 0; i < count; i++) {
    strings.push(joined.slice(at, at += lengths[i]!));
  }
  return strings;
}

function bytesOfLatin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

// TextDecoder's "latin1" is windows-1252, which moves 27 of the bytes.
function latin1OfBytes(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += CHARACTERS_AT_ONCE) {
    const run = bytes.subarray(at, at + CHARACTERS_AT_ONCE);
    text += Reflect.apply(String.fromCharCode, null, run);
  }
  return text;
}

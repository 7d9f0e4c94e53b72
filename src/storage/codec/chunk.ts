import { type DataType, layoutOf } from "../../types/data_type.ts";
import type { Vector } from "../../types/vector.ts";
import { type Arrays, NEW_ARRAYS } from "./arrays.ts";
import { ByteReader, type ByteWriter, READ_SLACK } from "./bytes.ts";
import { readDictionary, writeDictionary } from "./dictionary.ts";
import { readNumbers, writeNumbers } from "./numbers.ts";

/** Encodes one column. The result is valid until `scratch` is next used. */
export function encodeChunk(
  scratch: ByteWriter,
  type: DataType,
  vector: Vector,
): Uint8Array {
  if ("codes" in vector) writeDictionary(scratch, type, vector);
  else writeNumbers(scratch, type, vector);
  for (let i = 0; i < READ_SLACK; i++) scratch.byte(0);
  return scratch.take();
}

export function decodeChunk(
  bytes: Uint8Array,
  type: DataType,
  length: number,
  arrays: Arrays = NEW_ARRAYS,
): Vector {
  const reader = new ByteReader(bytes);
  return layoutOf(type) === "dictionary"
    ? readDictionary(reader, type, length, arrays)
    : readNumbers(reader, type, length, arrays);
}

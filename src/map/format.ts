// A map's bytes: a header, a directory in JSON, then the layers' arrays, each
// at a multiple of 8 so that it can be used where it lies. See docs/maps.md.
import { crc32 } from "node:zlib";
import { MsqlError } from "../types/error.ts";
import { limitExceeded } from "../types/limits.ts";
import { kindOfFile, MAP_MAGIC } from "./foreign.ts";
import type { Section, Sections } from "./layer.ts";

/** Raise it with any change to what a layer stores. */
const VERSION = 1;
const MAX_MAP_BYTES = 2 ** 31 - 8;

// Where the header's numbers are. The checksum covers all that follows it.
const [VERSION_AT, CHECKSUM_AT, SIZE_AT, DIRECTORY_SIZE_AT] = [12, 16, 20, 24];
export const HEADER_BYTES = 28;

export const CREDIT =
  "Map data © OpenStreetMap contributors, under the ODbL: https://www.openstreetmap.org/copyright";
const REBUILD = "build it again with: msql map build EXTRACT.osm.pbf";

const ARRAYS = {
  u8: Uint8Array,
  i32: Int32Array,
  f32: Float32Array,
  f64: Float64Array,
};
type ArrayType = keyof typeof ARRAYS;

export type Layers = Readonly<Record<string, Sections>>;

interface Directory {
  readonly credit: string;
  /** In the order in which they lie. */
  readonly arrays: [layer: string, name: string, ArrayType, length: number][];
}

const aligned = (offset: number) => Math.ceil(offset / 8) * 8;
const viewOf = ({ buffer, byteOffset, length }: Uint8Array) =>
  new DataView(buffer, byteOffset, length);

function typeOf(section: Section): ArrayType {
  return (Object.keys(ARRAYS) as ArrayType[])
    .find((type) => section instanceof ARRAYS[type])!;
}

export function encodeMap(layers: Layers): Uint8Array {
  const directory: Directory = { credit: CREDIT, arrays: [] };
  const parts: Section[] = [];
  for (const [layer, sections] of Object.entries(layers)) {
    for (const [name, section] of Object.entries(sections)) {
      directory.arrays.push([layer, name, typeOf(section), section.length]);
      parts.push(section);
    }
  }
  const json = new TextEncoder().encode(JSON.stringify(directory));
  parts.unshift(json);
  const size = parts
    .reduce((at, part) => aligned(at + part.byteLength), HEADER_BYTES);
  if (size > MAX_MAP_BYTES) {
    throw limitExceeded("the map would have too many bytes", MAX_MAP_BYTES);
  }
  const bytes = new Uint8Array(size), view = viewOf(bytes);
  let at = HEADER_BYTES;
  for (const { buffer, byteOffset, byteLength } of parts) {
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at = aligned(at + byteLength);
  }
  bytes.set(Array.from(MAP_MAGIC, (character) => character.charCodeAt(0)));
  view.setUint32(VERSION_AT, VERSION, true);
  view.setUint32(SIZE_AT, size, true);
  view.setUint32(DIRECTORY_SIZE_AT, json.length, true);
  view.setUint32(CHECKSUM_AT, crc32(bytes.subarray(SIZE_AT)), true);
  return bytes;
}

function damaged(name: string, fault: string): MsqlError {
  const reason = `${name} is damaged: ${fault}`;
  return new MsqlError("corrupt_data", reason, { hint: REBUILD });
}

/** Checks all that a map's first bytes and its size can tell. */
export function checkHeader(
  start: Uint8Array,
  size: number,
  name: string,
): void {
  const kind = kindOfFile(start);
  if (kind !== "an msql map") {
    throw new MsqlError(
      "invalid_input",
      `${name} is ${kind ? `${kind}, ` : ""}not an msql map`,
      { hint: "build one with: msql map build EXTRACT.osm.pbf --out FILE" },
    );
  }
  if (start.length < HEADER_BYTES) throw damaged(name, "it is cut short");
  const version = viewOf(start).getUint32(VERSION_AT, true);
  if (version !== VERSION) {
    throw new MsqlError(
      "unsupported_format",
      `${name} is in map format ${version}, but this msql reads format ${VERSION}`,
      { hint: version > VERSION ? `upgrade msql, or ${REBUILD}` : REBUILD },
    );
  }
  const whole = viewOf(start).getUint32(SIZE_AT, true);
  if (size !== whole) {
    const fault = size < whole ? "cut short" : "too long";
    throw damaged(name, `it is ${fault}, with ${size} bytes for ${whole}`);
  }
}

/** The arrays are views of `bytes`, which must start at a multiple of 8. */
export function decodeMap(bytes: Uint8Array, name: string): Layers {
  checkHeader(bytes, bytes.length, name);
  const view = viewOf(bytes);
  if (view.getUint32(CHECKSUM_AT, true) !== crc32(bytes.subarray(SIZE_AT))) {
    throw damaged(name, "its checksum is wrong");
  }
  let at = HEADER_BYTES + view.getUint32(DIRECTORY_SIZE_AT, true);
  const json = new TextDecoder().decode(bytes.subarray(HEADER_BYTES, at));
  const { arrays }: Directory = JSON.parse(json);
  const buffer = bytes.buffer as ArrayBuffer;
  const layers: Record<string, Record<string, Section>> = {};
  for (const [layer, name, type, length] of arrays) {
    at = aligned(at);
    const section = new ARRAYS[type](buffer, bytes.byteOffset + at, length);
    (layers[layer] ??= {})[name] = section;
    at += section.byteLength;
  }
  return layers;
}

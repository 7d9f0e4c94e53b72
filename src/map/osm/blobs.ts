// The outer frame of an .osm.pbf file: a header blob, then blobs of data.
import { inflateSync } from "node:zlib";
import { PbfReader } from "pbf";
import { MsqlError, quoted } from "../../types/error.ts";
import { kindOfFile } from "../foreign.ts";
import type { Source } from "../source.ts";

// The format's own limits.
const MAX_HEADER_BYTES = 64 * 1024;
const MAX_BLOB_BYTES = 32 * 1024 * 1024;

const KNOWN_FEATURES = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];
const OTHER_COMPRESSIONS: Record<number, string> = {
  4: "LZMA",
  5: "bzip2",
  6: "LZ4",
  7: "Zstandard",
};
const CONVERT = "convert it with: osmium cat FILE -o extract.osm.pbf";
const FOREIGN_HINTS: Record<string, string> = {
  "an msql map": "use it with --map",
  "XML or HTML": `if it is OpenStreetMap XML, ${CONVERT}`,
  "a compressed archive": `unpack it; if it holds XML, ${CONVERT}`,
};

/** Where a blob lies in the file. */
export interface Blob {
  readonly type: string;
  readonly start: number;
  readonly size: number;
}

/** Runs `decode`, and blames what it throws on the bytes at `position`. */
function decoding<T>(source: Source, position: number, decode: () => T): T {
  try {
    return decode();
  } catch (cause) {
    if (cause instanceof MsqlError) throw cause;
    throw new MsqlError(
      "invalid_input",
      `${source.name} is damaged in the block at byte ${position}: ${
        (cause as Error).message
      }`,
      { hint: "download it again", cause },
    );
  }
}

function checkWithin(source: Source, end: number): void {
  if (end <= source.size) return;
  throw new MsqlError(
    "invalid_input",
    `${source.name} is cut short: it ends inside a block, at byte ${source.size}`,
    { hint: "download it again" },
  );
}

function blobAt(source: Source, position: number): Blob {
  checkWithin(source, position + 4);
  const length = source.read(position, 4).reduce((n, byte) => n * 256 + byte);
  if (length > MAX_HEADER_BYTES) throw new Error("its header is over 64 KiB");
  const start = position + 4 + length;
  checkWithin(source, start);
  const pbf = new PbfReader(source.read(position + 4, length));
  let type, size;
  for (let field; (field = pbf.nextField());) {
    if (field === 1) type = pbf.readString();
    else if (field === 3) size = pbf.readVarint();
  }
  if (type === undefined || size === undefined) {
    throw new Error("its header is incomplete");
  }
  if (size > MAX_BLOB_BYTES) throw new Error("it is over 32 MiB");
  checkWithin(source, start + size);
  return { type, start, size };
}

function unpack(source: Source, blob: Blob): Uint8Array {
  const pbf = new PbfReader(source.read(blob.start, blob.size));
  for (let field; (field = pbf.nextField());) {
    if (field === 1) return pbf.readBytes();
    if (field === 3) {
      return inflateSync(pbf.readBytes(), { maxOutputLength: MAX_BLOB_BYTES });
    }
    if (field in OTHER_COMPRESSIONS) {
      throw new MsqlError(
        "unsupported_format",
        `${source.name} is compressed with ${
          OTHER_COMPRESSIONS[field]
        }, and only zlib can be read`,
        { hint: CONVERT },
      );
    }
  }
  throw new Error("it holds no data");
}

/** Unpacks a blob and gives it to `decode`, whose errors mean damage. */
export function readBlob<T>(
  source: Source,
  blob: Blob,
  decode: (bytes: Uint8Array) => T,
): T {
  return decoding(source, blob.start, () => decode(unpack(source, blob)));
}

function checkFeatures(source: Source, header: Uint8Array): void {
  const pbf = new PbfReader(header);
  for (let field; (field = pbf.nextField());) {
    if (field !== 4) continue;
    const feature = pbf.readString();
    if (KNOWN_FEATURES.includes(feature)) continue;
    const [reason, hint] = feature === "HistoricalInformation"
      ? [
        "is a history file, with old and deleted objects",
        "take its present state with: osmium time-filter FILE -o extract.osm.pbf",
      ]
      : [`needs the unknown feature ${quoted(feature)}`, CONVERT];
    throw new MsqlError("unsupported_format", `${source.name} ${reason}`, {
      hint,
    });
  }
}

function checkKind(source: Source): void {
  const kind = kindOfFile(source.read(0, 32));
  if (kind === "an OpenStreetMap extract") return;
  throw new MsqlError(
    "invalid_input",
    `${source.name} is ${kind ? `${kind}, ` : ""}not an .osm.pbf file`,
    { hint: kind && FOREIGN_HINTS[kind] },
  );
}

/** Walks the whole frame, so a cut file is refused before any real work. */
export function dataBlobs(source: Source): Blob[] {
  checkKind(source);
  const blobs: Blob[] = [];
  for (let position = 0; position < source.size;) {
    const blob = decoding(source, position, () => blobAt(source, position));
    // Other types are extensions, which a reader must skip.
    if (blob.type === "OSMData") blobs.push(blob);
    else if (blob.type === "OSMHeader") {
      readBlob(source, blob, (header) => checkFeatures(source, header));
    }
    position = blob.start + blob.size;
  }
  return blobs;
}

// Writes an .osm.pbf file, as the tools of OpenStreetMap would.
import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import { PbfWriter } from "pbf";
import type { OsmMember, Tags } from "../../../src/map/layer.ts";

type Intern = (text: string) => number;
type Write = (pbf: PbfWriter) => void;

interface Node {
  id: number;
  lon: number;
  lat: number;
  tags: Tags;
}

const BLOCK_OBJECTS = 8000;
const MEMBER_TYPES = { node: 0, way: 1, relation: 2 };

const deltas = (values: readonly number[]) =>
  values.map((value, i) => value - (values[i - 1] ?? 0));

export function message(write: Write): Uint8Array {
  const pbf = new PbfWriter();
  write(pbf);
  return pbf.finish();
}

/** A blob behind its header, as it lies in a file. */
export function framed(type: string, blob: Uint8Array): Uint8Array {
  const header = message((pbf) => {
    pbf.writeStringField(1, type);
    pbf.writeVarintField(3, blob.length);
  });
  const length = Buffer.alloc(4);
  length.writeUint32BE(header.length);
  return Buffer.concat([length, header, blob]);
}

function compressed(type: string, write: Write): Uint8Array {
  const raw = message(write);
  return framed(
    type,
    message((pbf) => {
      pbf.writeVarintField(2, raw.length);
      pbf.writeBytesField(3, deflateSync(raw));
    }),
  );
}

/** The blocks of one kind of object. */
class Blocks<T> {
  readonly #done: Uint8Array[] = [];
  readonly #waiting: T[] = [];

  constructor(
    private readonly write: (pbf: PbfWriter, all: T[], intern: Intern) => void,
  ) {}

  add(object: T): void {
    if (this.#waiting.push(object) === BLOCK_OBJECTS) this.flush();
  }

  flush(): Uint8Array[] {
    if (this.#waiting.length === 0) return this.#done;
    const strings = new Map([["", 0]]);
    const intern: Intern = (text) =>
      strings.get(text) ?? strings.set(text, strings.size).size - 1;
    const objects = this.#waiting.splice(0);
    const group = message((pbf) => this.write(pbf, objects, intern));
    const table = message((pbf) =>
      strings.forEach((_, text) => pbf.writeStringField(1, text))
    );
    this.#done.push(compressed("OSMData", (pbf) => {
      pbf.writeBytesField(1, table);
      pbf.writeBytesField(2, group);
    }));
    return this.#done;
  }
}

function writeNodes(group: PbfWriter, nodes: Node[], intern: Intern): void {
  const column = (of: (node: Node) => number) => deltas(nodes.map(of));
  const tags = nodes
    .flatMap(({ tags }) => [...Object.entries(tags).flat().map(intern), 0]);
  group.writeMessage(2, (_, pbf) => {
    pbf.writePackedSVarint(1, column(({ id }) => id));
    pbf.writePackedSVarint(8, column(({ lat }) => Math.round(lat * 1e7)));
    pbf.writePackedSVarint(9, column(({ lon }) => Math.round(lon * 1e7)));
    pbf.writePackedVarint(10, tags);
  }, undefined);
}

type Tagged = [id: number, Tags, (pbf: PbfWriter, intern: Intern) => void];

function taggedBlocks(field: number): Blocks<Tagged> {
  return new Blocks((group, objects, intern) => {
    for (const [id, tags, writeRest] of objects) {
      group.writeMessage(field, (_, pbf) => {
        pbf.writeVarintField(1, id);
        pbf.writePackedVarint(2, Object.keys(tags).map(intern));
        pbf.writePackedVarint(3, Object.values(tags).map(intern));
        writeRest(pbf, intern);
      }, undefined);
    }
  });
}

/** Each method adds an object and gives its id. Places are in degrees. */
export class OsmWriter {
  // As in today's OpenStreetMap, ids do not fit in 32 bits.
  #lastId = 2 ** 33;
  readonly #nodes = new Blocks(writeNodes);
  readonly #ways = taggedBlocks(3);
  readonly #relations = taggedBlocks(4);

  node(lon: number, lat: number, tags: Tags = {}, id = ++this.#lastId): number {
    this.#nodes.add({ id, lon, lat, tags });
    return id;
  }

  way(nodes: readonly number[], tags: Tags = {}, id = ++this.#lastId): number {
    const write: Write = (pbf) => pbf.writePackedSVarint(8, deltas(nodes));
    this.#ways.add([id, tags, write]);
    return id;
  }

  relation(members: readonly OsmMember[], tags: Tags): number {
    this.#relations.add([++this.#lastId, tags, (pbf, intern) => {
      pbf.writePackedVarint(8, members.map(({ role }) => intern(role)));
      pbf.writePackedSVarint(9, deltas(members.map(({ id }) => id)));
      pbf.writePackedVarint(10, members.map(({ type }) => MEMBER_TYPES[type]));
    }]);
    return this.#lastId;
  }

  finish(): Uint8Array {
    const header = compressed("OSMHeader", (pbf) => {
      pbf.writeStringField(4, "OsmSchema-V0.6");
      pbf.writeStringField(4, "DenseNodes");
    });
    const kinds = [this.#nodes, this.#ways, this.#relations];
    return Buffer.concat([header, ...kinds.flatMap((kind) => kind.flush())]);
  }
}

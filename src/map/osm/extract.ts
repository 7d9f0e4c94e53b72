// Reads an extract in three passes, one block in memory at a time. The first
// notes which blocks the other two need, so the file may be in any order.
import { MsqlError } from "../../types/error.ts";
import { type LayerBuilder, MISSING } from "../layer.ts";
import type { Source } from "../source.ts";
import { type Blob, dataBlobs, readBlob } from "./blobs.ts";
import { Block } from "./block.ts";
import { NodeStore } from "./node_store.ts";

/** Past this, the builders would come near the limit of V8's heap. */
const MAX_EXTRACT_BYTES = 512 * 2 ** 20;

export type Visitor = Omit<LayerBuilder, "finish">;

export interface Counts {
  nodes: number;
  ways: number;
  relations: number;
}

/** `progress` is told the share that is done, from 0 to 1. */
export function readExtract(
  source: Source,
  visitor: Visitor,
  progress: (share: number) => void = () => {},
): Counts {
  if (source.size > MAX_EXTRACT_BYTES) {
    throw new MsqlError("limit_exceeded", `${source.name} is over 512 MiB`, {
      hint: "cut out the region that you need, with osmium extract",
    });
  }
  const counts = { nodes: 0, ways: 0, relations: 0 };
  const store = new NodeStore();
  let bytesRead = 0;
  function read<T>(blob: Blob, decode: (block: Block) => T): T {
    progress(Math.min(1, (bytesRead += blob.size) / (2 * source.size)));
    return readBlob(source, blob, (bytes) => decode(new Block(bytes)));
  }

  const withNodes: Blob[] = [];
  const withWays: Blob[] = [];
  for (const blob of dataBlobs(source)) {
    const relations = read(blob, (block) => {
      const before = counts.nodes;
      for (const { ids } of block.nodes()) {
        store.expect(ids);
        counts.nodes += ids.length;
      }
      if (counts.nodes > before) withNodes.push(blob);
      if (block.hasWays()) withWays.push(blob);
      return block.relations();
    });
    counts.relations += relations.length;
    for (const relation of relations) visitor.relation(relation);
  }
  if (withNodes.length + withWays.length === 0) {
    throw new MsqlError("invalid_input", `${source.name} has no nodes or ways`);
  }

  for (const blob of withNodes) {
    const groups = read(
      blob,
      (block) => block.nodes().map((all) => [all, block.tagsOf(all)] as const),
    );
    for (const [{ ids, lons, lats }, tagged] of groups) {
      ids.forEach((id, i) => store.add(id, lons[i]!, lats[i]!));
      for (const [i, tags] of tagged) {
        if (i >= ids.length || lons[i] === MISSING) continue;
        visitor.node({ id: ids[i]!, tags, lon: lons[i]!, lat: lats[i]! });
      }
    }
  }

  for (const blob of withWays) {
    for (const way of read(blob, (block) => block.ways())) {
      counts.ways++;
      store.locate(way);
      visitor.way(way);
    }
  }
  return counts;
}

// Cuts roads into edges, wherever they meet, end or pass an obstacle.
import { metresAlong } from "../measure.ts";
import { bisect } from "../bisect.ts";
import type { Coordinates } from "../layer.ts";
import { CLOSED } from "./access.ts";
import type { Edges } from "./graph.ts";

/** Ways that a car may use. One that the extract cuts is several lines. */
export interface Lines {
  readonly nodes: Float64Array;
  readonly points: Coordinates;
  /** By line, and one more. */
  readonly firstNode: Int32Array;
  /** Two for each line: along it, and against it. */
  readonly access: Uint8Array;
  readonly speeds: Float32Array;
  readonly ferry: Uint8Array;
}

export interface Junctions {
  /** By junction: its node's id, ascending. */
  readonly ids: Float64Array;
  /** By arc: the junction that it leads to. */
  readonly head: Int32Array;
  /** By line, and one more. */
  readonly firstEdge: Int32Array;
}

function junctionIds(
  { nodes, firstNode }: Lines,
  obstacles: ReadonlyMap<number, unknown>,
): Float64Array {
  // A junction is a node that comes twice, once the ends are added again.
  const all = new Float64Array(nodes.length + 2 * (firstNode.length - 1));
  all.set(nodes);
  for (let line = 0, at = nodes.length; at < all.length; line++) {
    all[at++] = nodes[firstNode[line]!]!;
    all[at++] = nodes[firstNode[line + 1]! - 1]!;
  }
  all.sort();
  let count = 0;
  for (let at = 0; at < all.length;) {
    const id = all[at]!, first = at;
    while (all[at] === id) at++;
    if (at - first > 1 || obstacles.has(id)) all[count++] = id;
  }
  return all.slice(0, count);
}

function positionIn(ids: Float64Array, id: number): number {
  const place = bisect(0, ids.length, (at) => ids[at]! >= id);
  return ids[place] === id ? place : -1;
}

export function cutAtJunctions(
  lines: Lines,
  obstacles: ReadonlyMap<number, unknown>,
): { edges: Edges; junctions: Junctions } {
  const { nodes, firstNode } = lines;
  const lineCount = firstNode.length - 1;
  const ids = junctionIds(lines, obstacles);
  const junctionAt = new Int32Array(nodes.length);
  let count = -lineCount;
  for (let at = 0; at < nodes.length; at++) {
    junctionAt[at] = positionIn(ids, nodes[at]!);
    if (junctionAt[at]! >= 0) count++;
  }

  const points = new Int32Array(2 * (nodes.length + count - lineCount));
  const firstPoint = new Int32Array(count + 1);
  const metres = new Float32Array(count);
  const stopping = new Uint8Array(count);
  const seconds = new Float32Array(2 * count);
  const head = new Int32Array(2 * count);
  const access = new Uint8Array(2 * count);
  const firstEdge = new Int32Array(lineCount + 1);
  for (let line = 0, edge = 0; line < lineCount; line++) {
    let from = firstNode[line]!;
    for (let to = from + 1; to < firstNode[line + 1]!; to++) {
      if (junctionAt[to]! < 0) continue;
      const stretch = lines.points.subarray(2 * from, 2 * to + 2);
      points.set(stretch, 2 * firstPoint[edge]!);
      firstPoint[edge + 1] = firstPoint[edge]! + to - from + 1;
      metres[edge] = metresAlong(lines.points, from, to);
      for (let against = 0; against < 2; against++) {
        const arc = 2 * edge + against;
        head[arc] = junctionAt[against ? from : to]!;
        access[arc] = lines.access[2 * line + against]!;
        seconds[arc] = access[arc] === CLOSED
          ? Infinity
          : metres[edge]! * 3.6 / lines.speeds[2 * line + against]!;
      }
      stopping[edge] = lines.ferry[line]
        ? CLOSED
        : Math.min(access[2 * edge]!, access[2 * edge + 1]!);
      from = to;
      firstEdge[line + 1] = ++edge;
    }
  }
  return {
    edges: { points, firstPoint, metres, stopping, access, seconds },
    junctions: { ids, head, firstEdge },
  };
}

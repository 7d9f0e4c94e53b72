import {
  type LayerBuilder,
  MISSING,
  type OsmNode,
  type OsmRelation,
  type OsmWay,
  type Sections,
} from "../layer.ts";
import { CLOSED, type Obstacle, obstacleOf } from "./access.ts";
import type { Edges, Graph } from "./graph.ts";
import { cutAtJunctions, type Junctions } from "./junctions.ts";
import { landmarksOf } from "./landmarks.ts";
import { List } from "./list.ts";
import { islandsOf, mainNetworks } from "./networks.ts";
import {
  type Restriction,
  restrictionOf,
  Restrictions,
  rulesOf,
} from "./restrictions.ts";
import { type Road, roadOf } from "./road.ts";
import { indexEdges } from "./snap.ts";
import { turnsOf } from "./turns.ts";

/** Builds the graph that graph.ts describes. */
export class RoadsBuilder implements LayerBuilder {
  readonly #restrictions: Restriction[] = [];
  /** For each way in a restriction: its first line, and the one after its last. */
  readonly #members = new Map<number, readonly [number, number]>();
  readonly #obstacles = new Map<number, Obstacle>();
  readonly #nodes = new List(Float64Array);
  readonly #points = new List(Int32Array);
  readonly #firstNode = new List(Int32Array);
  readonly #access = new List(Uint8Array);
  readonly #speeds = new List(Float32Array);
  readonly #ferry = new List(Uint8Array);

  relation(relation: OsmRelation): void {
    const restriction = restrictionOf(relation);
    if (!restriction) return;
    this.#restrictions.push(restriction);
    const { from, viaWays, to } = restriction;
    for (const way of [...from, ...viaWays, ...to]) {
      this.#members.set(way, [0, 0]);
    }
  }

  node({ id, tags }: OsmNode): void {
    const obstacle = obstacleOf(tags);
    if (obstacle) this.#obstacles.set(id, obstacle);
  }

  way(way: OsmWay): void {
    const road = roadOf(way);
    if (!road) return;
    const firstLine = this.#firstNode.length;
    for (let from = 0, to = 0; to <= way.nodes.length; to++) {
      if (to < way.nodes.length && way.coordinates[2 * to] !== MISSING) {
        continue;
      }
      this.#line(way, road, from, to);
      from = to + 1;
    }
    if (this.#members.has(way.id)) {
      this.#members.set(way.id, [firstLine, this.#firstNode.length]);
    }
  }

  finish(): Sections {
    this.#firstNode.push(this.#nodes.length);
    const { edges, junctions } = cutAtJunctions({
      nodes: this.#nodes.view(),
      points: this.#points.view(),
      firstNode: this.#firstNode.view(),
      access: this.#access.view(),
      speeds: this.#speeds.view(),
      ferry: this.#ferry.view(),
    }, this.#obstacles);
    const rules = this.#restrictions.flatMap((restriction) =>
      rulesOf(
        restriction,
        (way) => this.#arcsOf(way, edges, junctions),
        junctions,
      )
    );
    const restrictions = new Restrictions(rules, junctions.head.length);
    const turns = turnsOf(edges, junctions, this.#obstacles, restrictions);
    const island = islandsOf(edges, turns);
    return {
      ...edges,
      ...turns,
      island,
      landmarks: landmarksOf(edges, turns, mainNetworks(edges, turns, island)),
      index: indexEdges(edges),
    } satisfies Graph;
  }

  #line({ nodes, coordinates }: OsmWay, road: Road, from: number, to: number) {
    if (nodes.subarray(from, to).every((id) => id === nodes[from])) return;
    this.#firstNode.push(this.#nodes.length);
    for (let at = from; at < to; at++) {
      // A node given twice in a row would be a loop to turn round in.
      if (at > from && nodes[at] === nodes[at - 1]) continue;
      this.#nodes.push(nodes[at]!);
      this.#points.push(coordinates[2 * at]!);
      this.#points.push(coordinates[2 * at + 1]!);
    }
    for (const level of road.access) this.#access.push(level);
    for (const speed of road.speeds) this.#speeds.push(speed);
    this.#ferry.push(Number(road.ferry));
  }

  #arcsOf(
    way: number,
    { access }: Edges,
    { firstEdge }: Junctions,
  ): number[][] {
    const [from, to] = this.#members.get(way)!;
    const along = [];
    for (let edge = firstEdge[from]!; edge < firstEdge[to]!; edge++) {
      along.push(2 * edge);
    }
    const against = along.map((arc) => arc + 1).reverse();
    return [along, against].filter(([arc]) => access[arc!] !== CLOSED);
  }
}

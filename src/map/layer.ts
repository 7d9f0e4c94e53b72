// A map is made of layers, each built from the same extract into its own arrays.

export type Tags = Readonly<Record<string, string>>;

/** Longitude and latitude by turns, in ten-millionths of a degree. */
export type Coordinates = Int32Array;

/** Ids are numbers up to 2^53. */
export interface OsmNode {
  readonly id: number;
  readonly tags: Tags;
  /** In ten-millionths of a degree. */
  readonly lon: number;
  readonly lat: number;
}

export interface OsmWay {
  readonly id: number;
  readonly tags: Tags;
  readonly nodes: Float64Array;
  /** One pair for each node, which is `MISSING` if the extract lacks it. */
  readonly coordinates: Coordinates;
}

export const MISSING = -(2 ** 31);

export interface OsmMember {
  readonly type: "node" | "way" | "relation";
  readonly id: number;
  readonly role: string;
}

export interface OsmRelation {
  readonly id: number;
  readonly tags: Tags;
  readonly members: readonly OsmMember[];
}

export type Section = Uint8Array | Int32Array | Float32Array | Float64Array;

/** What a layer stores, by name. It gets the same back, aligned and uncopied. */
export type Sections = Readonly<Record<string, Section>>;

/**
 * Is shown all the relations, then the nodes that have tags, then all the ways,
 * whether or not they have any. It may keep what it is shown.
 */
export interface LayerBuilder {
  relation(relation: OsmRelation): void;
  node(node: OsmNode): void;
  way(way: OsmWay): void;
  finish(): Sections;
}

// Draws the made-up town as an OpenStreetMap extract.
import type { Tags } from "../../../src/map/layer.ts";
import { OsmWriter } from "./osm_writer.ts";
import {
  BLOCKS,
  crossing,
  EASTWARD,
  FUEL_STATIONS,
  HIGHWAY,
  type LonLat,
  MAIN_ROW,
  NORTHWARD,
  type Street,
  VILLAGE,
} from "./plan.ts";

/** In blocks, from one copy of the town to the next. */
const PITCH = BLOCKS + 2;
const HOUSES_A_BLOCK = 3;
const NODES_A_BLOCK = 8;
const SYLLABLES = ["če", "ži", "šu", "đa", "ko", "mi", "ra", "lju", "ne", "bo"];

function outline(osm: OsmWriter, [west, south]: LonLat, [east, north]: LonLat) {
  const first = osm.node(west, south);
  const rest = [osm.node(east, south), osm.node(east, north)];
  return [first, ...rest, osm.node(west, north), first];
}

function boundary(
  osm: OsmWriter,
  name: string,
  level: number,
  ...corners: [LonLat, LonLat]
): void {
  const ring = outline(osm, ...corners);
  const members = [ring.slice(0, 3), ring.slice(2)]
    .map((
      half,
    ) => ({ type: "way", id: osm.way(half), role: "outer" } as const));
  const kind = { type: "boundary", boundary: "administrative" };
  osm.relation(members, { ...kind, admin_level: `${level}`, name });
}

/** One copy of the town, whose first crossing is `east` and `north` blocks off. */
class Tile {
  readonly #crossings = new Map<string, number>();

  constructor(
    private readonly osm: OsmWriter,
    private readonly name: string,
    private readonly postcode: string,
    private readonly east: number,
    private readonly north: number,
  ) {
    const { at } = this, far = BLOCKS + 0.5;
    boundary(osm, name, 8, at(-0.5, -0.5), at(far, far));
    boundary(osm, "Donji Čret", 9, at(-0.5, -0.5), at(far, 6.5));
    boundary(osm, "Gornji Čret", 9, at(-0.5, 6.5), at(far, far));
    osm.node(...at(6.5, 8.5), { place: "city", name });
    const park = outline(osm, at(3.2, 3.2), at(3.8, 3.8));
    osm.way(park, { leisure: "park", name: "Đački perivoj" });
    for (const street of NORTHWARD) {
      this.#street(street, (n, line) => [line, n]);
    }
    for (const street of EASTWARD) {
      this.#street(street, (n, line) => [n, line]);
      this.#houses(street);
    }
    for (const [name, column, number] of FUEL_STATIONS) {
      const tags = { amenity: "fuel", name, ...this.#address("Ilica", number) };
      osm.node(...at(column, MAIN_ROW - 0.06), tags);
    }
  }

  readonly at = (column: number, row: number): LonLat =>
    crossing(this.east + column, this.north + row);

  node(column: number, row: number): number {
    const key = `${column} ${row}`;
    const id = this.#crossings.get(key) ??
      this.osm.node(...this.at(column, row));
    if (column % 1 === 0 && row % 1 === 0) this.#crossings.set(key, id);
    return id;
  }

  #street(
    { name, line, from, to, highway, oneway }: Street,
    place: (along: number, line: number) => [number, number],
  ): void {
    const nodes = Array.from(
      { length: (to - from) * NODES_A_BLOCK + 1 },
      (_, i) => this.node(...place(from + i / NODES_A_BLOCK, line)),
    );
    this.osm.way(nodes, { highway, name, ...oneway && { oneway } });
  }

  /** Addresses are points and buildings by turns. */
  #houses({ name, line, from, to }: Street): void {
    for (let i = 0; i < (to - from) * HOUSES_A_BLOCK; i++) {
      const column = from + 0.04 + i / HOUSES_A_BLOCK, row = line + 0.03;
      const tags = this.#address(name, `${2 * i + 1}`);
      if (i % 2 === 1) this.osm.node(...this.at(column, row), tags);
      else {
        const walls = outline(
          this.osm,
          this.at(column - 0.01, row - 0.01),
          this.at(column + 0.01, row + 0.01),
        );
        this.osm.way(walls, { building: "house", ...tags });
      }
    }
  }

  #address(street: string, number: string): Tags {
    return {
      "addr:street": street,
      "addr:housenumber": number,
      "addr:postcode": this.postcode,
    };
  }
}

function nameOfCopy(number: number): string {
  const digits = [...`${number}`].map((digit) => SYLLABLES[Number(digit)]);
  return `Sve${digits.join("")}vac`;
}

function drawHighway(osm: OsmWriter, start: number): void {
  const bends = HIGHWAY.map((bend) => osm.node(...bend));
  osm.way([start, ...bends], { highway: "trunk", maxspeed: "110", ref: "D99" });
  const end = osm.node(...VILLAGE.at, { place: "village", name: VILLAGE.name });
  osm.way([bends.at(-1)!, end], { highway: "residential", name: "Skelska" });
}

/** The bytes of an .osm.pbf: the town, and `tiles - 1` copies linked by roads. */
export function madeUpTown(tiles = 1): Uint8Array {
  const osm = new OsmWriter();
  const side = Math.ceil(Math.sqrt(tiles));
  const all: Tile[] = [];
  for (let i = 0; i < tiles; i++) {
    const [x, y] = [i % side, Math.floor(i / side)];
    const name = i === 0 ? "Zagreb" : nameOfCopy(i);
    const tile = new Tile(osm, name, `${10000 + i}`, x * PITCH, y * PITCH);
    const link = (from: number, to: number) =>
      osm.way([from, to], { highway: "primary" });
    if (x > 0) link(all[i - 1]!.node(BLOCKS, MAIN_ROW), tile.node(0, MAIN_ROW));
    if (y > 0) link(all[i - side]!.node(6, BLOCKS), tile.node(6, 0));
    all.push(tile);
  }
  drawHighway(osm, all[0]!.node(0, 0));
  const farCorner = crossing(side * PITCH, side * PITCH);
  boundary(osm, "Hrvatska", 2, [15.4, 45.4], farCorner);
  return osm.finish();
}

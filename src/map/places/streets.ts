// Makes one multiline of the ways that share a name and a town.
import type { Coordinates } from "../layer.ts";
import type { Feature } from "./feature.ts";
import type { Point } from "./plane.ts";
import type { Regions } from "./regions.ts";
import { joinLines } from "./rings.ts";
import { type Label, labelOf, shown } from "./tags.ts";

/** `ways` have one line each. Addresses lend their street its postcode and postal town. */
export function mergeLines(
  ways: readonly Feature[],
  addresses: readonly Feature[],
  regions: Regions,
): Feature[] {
  const ids = new Map<unknown, number>();
  const townAt = (point: Point): string => {
    const { town } = regions.locate(point);
    if (!town) return `near ${shown(regions.nearestTown(point)?.POI ?? "")}`;
    if (!ids.has(town)) ids.set(town, ids.size);
    return `in ${ids.get(town)}`;
  };
  const housesOn = Map.groupBy(
    addresses,
    (house) => `${shown(house.street)}\n${townAt(house)}`,
  );
  const pieces = ways.flatMap((way) => splitByTown(way, townAt));
  const stretches = Map.groupBy(
    pieces,
    ({ way, town }) =>
      `${shown(way.street)}\n${town}${
        way.street ? "" : `\n${shown(way.POI)}\n${way.type}`
      }`,
  );

  const towns = [...stretches].map(([key, pieces]) => {
    const houses = housesOn.get(key) ?? [];
    const { town, way } = pieces[0]!;
    // Without a boundary, its houses know the town better than the nearest place does.
    const named = town.startsWith("near ") &&
      byFrequency(houses.map((house) => house.postTown))[0];
    return {
      pieces,
      houses,
      key: named ? `${shown(way.street)}\nnear ${named}` : key,
    };
  });
  return [...Map.groupBy(towns, ({ key }) => key).values()].map((group) =>
    merged(
      group.flatMap(({ pieces }) => pieces),
      group.flatMap(({ houses }) => houses),
    )
  );
}

interface Piece {
  readonly way: Feature;
  readonly line: Coordinates;
  readonly town: string;
}

function splitByTown(
  way: Feature,
  townAt: (point: Point) => string,
): Piece[] {
  const line = way.shape![0]![0]!;
  let town = townAt(middleOf(line, 0)), start = 0;
  const last = line.length - 4;
  if (last === 0 || town === townAt(middleOf(line, last))) {
    return [{ way, line, town }];
  }
  const pieces: Piece[] = [];
  for (let at = 2; at <= last; at += 2) {
    const next = townAt(middleOf(line, at));
    if (next === town) continue;
    pieces.push({ way, line: line.subarray(start, at + 2), town });
    [town, start] = [next, at];
  }
  return [...pieces, { way, line: line.subarray(start), town }];
}

function middleOf(line: Coordinates, at: number): Point {
  return {
    lon: (line[at]! + line[at + 2]!) / 2,
    lat: (line[at + 1]! + line[at + 3]!) / 2,
  };
}

function merged(pieces: readonly Piece[], houses: readonly Feature[]): Feature {
  const ways = pieces.map(({ way }) => way);
  const allOf = (field: "street" | "POI" | "also"): Label =>
    labelOf(ways.flatMap((way) => way[field].split("\n")));
  const { way, line } = pieces.reduce((a, b) =>
    b.line.length > a.line.length ? b : a
  );
  const witnesses = [...houses, ...ways];
  return {
    ...way,
    ...middleOf(line, 0),
    street: allOf("street"),
    POI: allOf("POI"),
    also: allOf("also"),
    PLZ: labelOf(
      byFrequency(witnesses.map(({ PLZ }) => PLZ)).flatMap((code) =>
        code.split("\n")
      ),
    ),
    postTown: labelOf(byFrequency(witnesses.map(({ postTown }) => postTown))),
    shape: [joinLines(pieces.map(({ line }) => line))],
  };
}

function byFrequency(labels: readonly Label[]): Label[] {
  return [...Map.groupBy(labels.filter(Boolean), (label) => label)]
    .sort((a, b) => b[1].length - a[1].length).map(([label]) => label);
}

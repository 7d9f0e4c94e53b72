import { spatialTraits, type SpatialType } from "../data_type.ts";
import { type Geometry, isEmpty, type Path, Point } from "./geometry.ts";

export function writeWkt(geometry: Geometry, type: SpatialType): string {
  const { name, isMulti } = spatialTraits(type);
  const tag = name.toUpperCase();
  if (isEmpty(geometry)) return `${tag} EMPTY`;
  if (geometry instanceof Point) return `${tag} (${geometry.x} ${geometry.y})`;
  const { dimension, parts } = geometry;
  const members = dimension === 0
    ? pairsOf(parts[0]![0]!).map((pair) => `(${pair})`)
    : parts.map((part) => {
      const paths = part.map((path) => listOf(pairsOf(path)));
      return dimension === 1 ? paths[0]! : listOf(paths);
    });
  return `${tag} ${isMulti ? listOf(members) : members[0]}`;
}

function pairsOf(path: Path): string[] {
  const pairs: string[] = [];
  for (let i = 0; i < path.length; i += 2) {
    pairs.push(`${path[i]} ${path[i + 1]}`);
  }
  return pairs;
}

function listOf(items: readonly string[]): string {
  return `(${items.join(", ")})`;
}

// Shapes to and from jsts, and its failures as ours.
import Coordinate from "jsts/org/locationtech/jts/geom/Coordinate.js";
import GeometryFactory from "jsts/org/locationtech/jts/geom/GeometryFactory.js";
import IsValidOp from "jsts/org/locationtech/jts/operation/valid/IsValidOp.js";
import { MsqlError } from "../../types/error.ts";
import { checkPointCount } from "../../types/geometry/checks.ts";
import {
  isFlat,
  type Part,
  type Path,
  Shape,
} from "../../types/geometry/geometry.ts";

// Its declarations are generated from Java, and lack the overloads.
// deno-lint-ignore no-explicit-any
export type Jsts = any;

const factory: Jsts = new GeometryFactory();

function coordinatesOf(path: Path): Jsts[] {
  return Array.from(
    { length: path.length / 2 },
    (_, i) => new (Coordinate as Jsts)(path[2 * i], path[2 * i + 1]),
  );
}

function hasLength([line]: Part): boolean {
  return line!.some((n, i) => n !== line![i % 2]);
}

export function toJsts(shape: Shape): Jsts {
  if (shape.dimension < 2 || !isFlat(shape)) return asWritten(shape);
  const lines = shape.parts.map((part) => {
    const { minX, minY, maxX, maxY } = new Shape(2, [part]);
    return [Float64Array.of(minX, minY, maxX, maxY)];
  });
  return asWritten(new Shape(1, lines));
}

function asWritten({ dimension, parts }: Shape): Jsts {
  const together = (members: Jsts[], many: string): Jsts =>
    members.length === 1 ? members[0] : factory[`createMulti${many}`](members);
  if (dimension === 2) {
    const polygons = parts.map((part) => {
      const [outer, ...holes] = part
        .map((ring) => factory.createLinearRing(coordinatesOf(ring)));
      return factory.createPolygon(outer, holes);
    });
    return together(polygons, "Polygon");
  }
  // The track of a vehicle that stood still is a point, and no line to jsts.
  const lines = (dimension === 1 ? parts.filter(hasLength) : [])
    .map(([line]) => factory.createLineString(coordinatesOf(line!)));
  if (lines.length > 0) return together(lines, "LineString");
  const points = parts.flatMap(([path]) => coordinatesOf(path!));
  return together(points.map((point) => factory.createPoint(point)), "Point");
}

function pathOf(line: Jsts): Path {
  const coordinates: Jsts[] = line.getCoordinates();
  return new Float64Array(coordinates.flatMap(({ x, y }) => [x + 0, y + 0]));
}

export function fromJsts(geometry: Jsts, dimension: 1 | 2): Shape {
  checkPointCount(geometry.getNumPoints());
  const list = (length: number, item: (i: number) => Jsts): Jsts[] =>
    Array.from({ length }, (_, i) => item(i));
  const ringsOf = (polygon: Jsts): Jsts[] => [
    polygon.getExteriorRing(),
    ...list(polygon.getNumInteriorRing(), (i) => polygon.getInteriorRingN(i)),
  ];
  const parts = list(
    geometry.getNumGeometries(),
    (i) => geometry.getGeometryN(i),
  )
    .filter((part) => !part.isEmpty())
    .map((part) => (dimension === 1 ? [part] : ringsOf(part)).map(pathOf));
  return new Shape(dimension, parts);
}

export function guarded<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof MsqlError) throw cause;
    const reason = "the geometry is too tangled to work with";
    const hint = "look for edges that overlap or nearly do, or simplify it";
    throw new MsqlError("invalid_value", reason, { hint, cause });
  }
}

const FLAWS = new WeakMap<Shape, string | undefined>();

/** What makes a polygon invalid, and where. Other shapes are always valid. */
export function flawOf(shape: Shape): string | undefined {
  if (shape.dimension < 2) return undefined;
  if (!FLAWS.has(shape)) {
    const flaw = guarded(() =>
      new (IsValidOp as Jsts)(asWritten(shape)).getValidationError()
    );
    const { x, y } = flaw?.getCoordinate() ?? {};
    FLAWS.set(
      shape,
      flaw ? `${flaw.getMessage().toLowerCase()} at (${x} ${y})` : undefined,
    );
  }
  return FLAWS.get(shape);
}

export function checkValid(shape: Shape): void {
  // A flat polygon counts as the line or the point that it is.
  const flaw = isFlat(shape) ? undefined : flawOf(shape);
  if (flaw === undefined) return;
  throw new MsqlError("invalid_value", `the polygon is not valid: ${flaw}`, {
    hint: "ST_ISVALID finds such polygons",
  });
}

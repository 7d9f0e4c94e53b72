// Positions joined to polygons, beside a loop written by hand on the same index.
import Flatbush from "flatbush";
import { open } from "../mod.ts";
import { median, printTable } from "./report.ts";

const ZONES = 1000;
const CORNERS = 32;
const RUNS = 5;

/** Spread evenly, and in no order, over one square degree. */
function spot(i: number): [lon: number, lat: number] {
  const along = (step: number): number => Math.round(i * step % 1 * 1e6);
  return [
    (15e6 + along(0.7548776662)) / 1e6,
    (45e6 + along(0.569840291)) / 1e6,
  ];
}

/** A closed ring of uneven radius. Together they cover half of the square. */
function zone(id: number): number[][] {
  const [lon, lat] = spot(id);
  return Array.from({ length: CORNERS + 1 }, (_, i) => {
    const corner = i % CORNERS, angle = 2 * Math.PI * corner / CORNERS;
    const radius = 0.01 + 0.001 * ((id + corner * corner) % 7);
    return [lon + radius * Math.cos(angle), lat + radius * Math.sin(angle)];
  });
}

function byHand(points: Float64Array, zones: Float64Array[]): number {
  const tree = new Flatbush(zones.length);
  for (const ring of zones) {
    const xs = ring.filter((_, i) => i % 2 === 0),
      ys = ring.filter((_, i) => i % 2);
    tree.add(
      Math.min(...xs),
      Math.min(...ys),
      Math.max(...xs),
      Math.max(...ys),
    );
  }
  tree.finish();
  let matches = 0;
  for (let at = 0; at < points.length; at += 2) {
    const x = points[at]!, y = points[at + 1]!;
    for (const id of tree.search(x, y, x, y)) {
      const ring = zones[id]!;
      let crossings = 0;
      for (let i = 2; i < ring.length; i += 2) {
        const y0 = ring[i - 1]!, y1 = ring[i + 1]!;
        if (y0 > y === y1 > y) continue;
        const x0 = ring[i - 2]!;
        if (x < x0 + (ring[i]! - x0) * (y - y0) / (y1 - y0)) crossings++;
      }
      matches += crossings % 2;
    }
  }
  return matches;
}

async function timed(
  count: () => number | Promise<number>,
): Promise<[ms: number, matches: number]> {
  const times: number[] = [];
  let matches = 0;
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    matches = await count();
    times.push(performance.now() - start);
  }
  return [median(times), matches];
}

export async function benchGeofence(
  folder: string,
  size = 1_000_000,
): Promise<void> {
  await using db = await open(`${folder}/geofence.db`);
  await db.query(`CREATE TABLE zone (id i32, area gpolygon);
    CREATE TABLE fix (lon f64, lat f64, at gpoint)`);
  const rings = Array.from({ length: ZONES }, (_, id) => zone(id));
  await db.insert(
    "zone",
    rings.map((ring, id) => (
      { id, area: `POLYGON ((${ring.map((pair) => pair.join(" "))}))` }
    )),
  );
  const points = new Float64Array(2 * size);
  for (let from = 0; from < size; from += 100_000) {
    const length = Math.min(100_000, size - from);
    await db.insert(
      "fix",
      Array.from({ length }, (_, i) => {
        const [lon, lat] = spot(ZONES + from + i);
        points.set([lon, lat], 2 * (from + i));
        return { lon, lat, at: `POINT (${lon} ${lat})` };
      }),
    );
  }
  const zones = rings.map((ring) => new Float64Array(ring.flat()));
  const [peer, expected] = await timed(() => byHand(points, zones));
  const rows: (string | number)[][] = [["by hand", peer, 1]];
  for (const point of ["at", "ST_POINT(lon, lat)"]) {
    const test = `ST_CONTAINS(area, ${point})`;
    const [ms, matches] = await timed(async () => {
      const { rows } = await db.query(
        `SELECT count(*) FROM fix JOIN zone ON ${test}`,
      );
      return rows[0]![0] as number;
    });
    if (matches !== expected) {
      throw new Error(`${test} found ${matches} matches, not ${expected}`);
    }
    rows.push([test, ms, ms / peer]);
  }
  printTable([`${size} points, ${ZONES} polygons`, "ms", "× by hand"], rows);
}

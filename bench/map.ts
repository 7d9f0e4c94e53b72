// Maps: building, reverse geocoding, and routing against Routino. The extract
// is MSQL_BENCH_EXTRACT, or else the made-up town. SIZE is the town's tiles.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { madeUpTown } from "../cli/demo/town/town.ts";
import { type Database, open } from "../mod.ts";
import { buildLayers } from "../src/map/build.ts";
import { MISSING } from "../src/map/layer.ts";
import { median, printTable } from "./report.ts";

type Point = { lon: number; lat: number };
type Trip = [from: Point, to: Point];

/** About as many nodes as Liechtenstein has. */
const TILES = 90;
const POSITIONS = 100_000;
const ROUTES = 60;
const ROUTE = "map.route(to_wpx($1), to_wpy($2), to_wpx($3), to_wpy($4))";

async function timed(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

function build(name: string, extract: string, map: string) {
  const script = fileURLToPath(import.meta.resolve("./map_process.ts"));
  const args = ["run", "-A", script, extract, map];
  const { status, stdout, stderr } = spawnSync(Deno.execPath(), args);
  if (status !== 0) throw new Error(`${stderr}`);
  const { seconds, cpuSeconds, megabytes } = JSON.parse(`${stdout}`);
  const sizes = [extract, map].map((path) => Deno.statSync(path).size / 1e6);
  return [name, ...sizes, seconds, cpuSeconds, megabytes];
}

/** Gives the middles of residential streets, in an order that jumps about. */
function streetPoints(extract: string): (i: number) => Point {
  const points: Point[] = [];
  buildLayers(extract, {
    streets: {
      relation() {},
      node() {},
      way({ tags, nodes, coordinates }) {
        const [lon, lat] = coordinates.subarray(nodes.length & ~1);
        if (tags.highway !== "residential" || !lat || lat === MISSING) return;
        points.push({ lon: lon! / 1e7, lat: lat / 1e7 });
      },
      finish: () => ({}),
    },
  });
  return (i) => points[(Math.imul(i, 2654435761) >>> 8) % points.length]!;
}

async function geocodingRate(db: Database, pointAt: (i: number) => Point) {
  await db.query("CREATE TABLE position (lon f64, lat f64)");
  // No two are alike, and each is within about 100 m of its street.
  const positions = Array.from({ length: POSITIONS }, (_, i) => ({
    lon: pointAt(i).lon + Math.sin(i) / 1000,
    lat: pointAt(i).lat + Math.cos(3 * i) / 1500,
  }));
  await db.insert("position", positions);
  const sql = `SELECT count(formatted_address) FROM position
    CROSS APPLY map.rev_geocode(to_wpx(lon), to_wpy(lat))`;
  return POSITIONS / await timed(() => db.query(sql)) * 1000;
}

/** Gives a function that runs one route, if Routino is installed. */
function routino(extract: string, folder: string) {
  const options = [`--dir=${folder}`];
  const { error, status, stderr } = spawnSync("planetsplitter", [
    ...options,
    "--loggable",
    extract,
  ]);
  if (error) return undefined;
  if (status !== 0) throw new Error(`planetsplitter failed: ${stderr}`);
  options.push(
    "--transport=motorcar",
    "--quickest",
    "--output-none",
    "--quiet",
  );
  return (...ends: Point[]): boolean => {
    const places = ends.flatMap(({ lon, lat }, i) => [
      `--lon${i + 1}=${lon}`,
      `--lat${i + 1}=${lat}`,
    ]);
    return spawnSync("routino-router", [...options, ...places]).status === 0;
  };
}

/** Gives the mean of a round of all the trips, in the middle round of five. */
async function msARoute(
  trips: unknown[],
  round: () => unknown,
): Promise<number> {
  const rounds = [];
  for (let i = 0; i < 5; i++) rounds.push(await timed(round));
  return median(rounds) / trips.length;
}

async function compareRoutes(
  db: Database,
  pointAt: (i: number) => Point,
  peer: ReturnType<typeof routino>,
): Promise<void> {
  const ask = (columns: string, [a, b]: Trip) =>
    db.query(`SELECT ${columns} FROM ${ROUTE}`, [a.lon, a.lat, b.lon, b.lat]);
  const trips: Trip[] = [];
  for (let i = 0; i < ROUTES; i++) {
    const trip: Trip = [pointAt(2 * i), pointAt(2 * i + 1)];
    const isFound = (await ask("length", trip)).rows[0]![0] !== null;
    if (isFound && (peer?.(...trip) ?? true)) trips.push(trip);
  }
  await db.query("CREATE TABLE trip (x0 f64, y0 f64, x1 f64, y1 f64)");
  await db.insert(
    "trip",
    trips.map(([a, b]) => ({ x0: a.lon, y0: a.lat, x1: b.lon, y1: b.lat })),
  );
  const each = (run: (trip: Trip) => unknown) =>
    msARoute(trips, async () => {
      for (const trip of trips) await run(trip);
    });
  const applied = `SELECT length, duration FROM trip
    CROSS APPLY map.route(to_wpx(x0), to_wpy(y0), to_wpx(x1), to_wpy(y1))`;
  const times = Object.entries({
    "msql, under APPLY": await msARoute(trips, () => db.query(applied)),
    "msql, a query each": await each((trip) => ask("length, duration", trip)),
    "the same, with the path as text": await each((trip) => ask("*", trip)),
  });
  const theirs = peer && await each((trip) => peer(...trip));
  if (peer) {
    times.push(
      ["routino-router, a process each", theirs!],
      ["the same, going nowhere", await each(([a]) => peer(a, a))],
    );
  } else console.error("routino-router is not installed");
  printTable(
    [`${trips.length} routes`, "ms a route", "times as fast as Routino"],
    times.map(([name, ms]) => [name, ms, theirs ? theirs / ms : null]),
  );
}

export async function benchMap(folder: string, tiles = TILES): Promise<void> {
  const given = Deno.env.get("MSQL_BENCH_EXTRACT");
  const builds = [tiles, 10 * tiles].map((count) => {
    const path = `${folder}/${count}`;
    Deno.writeFileSync(`${path}.osm.pbf`, madeUpTown(count));
    return build(`the town × ${count}`, `${path}.osm.pbf`, `${path}.map`);
  });
  const extract = given || `${folder}/${tiles}.osm.pbf`;
  const map = `${folder}/${given ? "given" : tiles}.map`;
  if (given) builds.unshift(build("the extract", given, map));
  printTable(["build", "MB in", "MB out", "s", "CPU s", "peak MB"], builds);

  await using db = await open(":memory:", { map });
  const opening = await timed(() =>
    db.query(`SELECT * FROM ${ROUTE}`, [0, 0, 0, 0])
  );
  const pointAt = streetPoints(extract);
  printTable(["use", "figure"], [
    ["ms for the first query, which loads the map", opening],
    ["reverse geocodings a second", await geocodingRate(db, pointAt)],
  ]);
  await compareRoutes(db, pointAt, routino(extract, folder));
}

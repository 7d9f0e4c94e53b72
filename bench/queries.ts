// Times msql beside node:sqlite on the same simulated rows, and fails if their
// answers differ.
import { type Engine, loadMsql, loadSqlite } from "./engines.ts";
import { median, printTable } from "./report.ts";
import { readings, seededRandom } from "./telemetry.ts";

const WARM_UP_ROUNDS = 3;
const TIMED_ROUNDS = 9;

/** Each takes a speed, which changes every round so that nothing is cached. */
const QUERIES: Record<string, (speed: number) => string> = {
  "filter and aggregate": (speed) =>
    `SELECT count(*), avg(speed), max(lat) FROM position WHERE speed > ${speed}`,
  "group by 1,000 keys": (speed) =>
    `SELECT vid, count(*), avg(speed) FROM position WHERE speed <> ${speed}
     GROUP BY vid ORDER BY vid`,
  "group by text": (speed) =>
    `SELECT state, count(*), max(speed) FROM position WHERE speed <> ${speed}
     GROUP BY state ORDER BY state`,
  "top 10": (speed) =>
    `SELECT lon, lat, vid FROM position WHERE speed <> ${speed}
     ORDER BY lon DESC, lat, vid LIMIT 10`,
};

function agree(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, i) => agree(item, b[i]));
  }
  // SQLite compensates its float sums, so the last digits may differ.
  return typeof a === "number" && typeof b === "number"
    ? Math.abs(a - b) <= 1e-9 * Math.abs(a)
    : a === b;
}

/** The median milliseconds of each engine. */
async function race(
  engines: readonly Engine[],
  nextSql: () => string,
): Promise<number[]> {
  const times = engines.map((): number[] => []);
  for (let round = -WARM_UP_ROUNDS; round < TIMED_ROUNDS; round++) {
    const sql = nextSql();
    let expected: unknown;
    for (const [i, engine] of engines.entries()) {
      const started = performance.now();
      const answer = await engine.query(sql);
      if (round >= 0) times[i]!.push(performance.now() - started);
      if (!agree(expected ??= answer, answer)) {
        throw new Error(`the engines disagree on ${sql}`);
      }
    }
  }
  return times.map(median);
}

export async function benchQueries(
  folder: string,
  rowCount = 1_000_000,
): Promise<void> {
  await using msql = await loadMsql(folder, readings(rowCount, 1));
  await using sqlite = loadSqlite(folder, readings(rowCount, 1));
  const random = seededRandom(2);
  const rows = [];
  for (const [name, sqlFor] of Object.entries(QUERIES)) {
    const nextSql = (): string => sqlFor(Math.round(600 + 200 * random()) / 10);
    const [ours, theirs] = await race([msql, sqlite], nextSql);
    rows.push([name, ours!, theirs!, theirs! / ours!]);
  }
  printTable(["query", "msql ms", "SQLite ms", "times as fast"], rows);
}

// How soon a gateway's reports arrive: at once, and after a day offline.
import {
  type Figure,
  ndjson,
  pause,
  type Rig,
  spawnGateway,
  waitFor,
  watchReport,
  writeConfig,
} from "./gateway_rig.ts";

const SCHEMA = "CREATE TABLE position (n i32, speed f64)";
const REPORT = `
[[report]]
name = "speeding"
on = "position"
sql = "SELECT n FROM position WHERE speed > 130"
`;

const ALERTS = 500;
const WRITE_GAP_MS = 20;
const MINUTES_A_DAY = 1440;
const READINGS_A_MINUTE = 60;

const speeding = (from: number, count: number): string =>
  ndjson(
    Array.from({ length: count }, (_, i) => ({ n: from + i, speed: 140 })),
  );

/** From a reading's write to the file until a subscriber has its alert. */
export async function measureAlerts(rig: Rig): Promise<Figure[]> {
  const { config, input } = await writeConfig(rig, "alerts", SCHEMA, REPORT);
  const written: number[] = [], delays: number[] = [];
  await using _watch = await watchReport(rig, "alerts", "speeding", ([n]) => {
    delays.push(performance.now() - written[n!]!);
  });
  await using gateway = spawnGateway(rig, config);
  await gateway.logged(/connected/);
  for (let n = 0; n < ALERTS; n++) {
    written.push(performance.now());
    Deno.writeTextFileSync(input, speeding(n, 1), { append: true });
    await pause(WRITE_GAP_MS);
  }
  await waitFor("every alert", () => delays.length === ALERTS);
  delays.sort((a, b) => a - b);
  const percentile = (p: number) => delays[Math.ceil(ALERTS * p / 100) - 1]!;
  return [
    ["alert, median, ms", percentile(50)],
    ["alert, p99, ms", percentile(99), 50],
  ];
}

/**
 * A reading a second and a result a minute, played at a minute a write,
 * with the broker down. The gateway is then restarted with the broker up.
 */
export async function measureDayOffline(rig: Rig): Promise<Figure[]> {
  const { config, input } = await writeConfig(rig, "day", SCHEMA, REPORT);
  const count = MINUTES_A_DAY * READINGS_A_MINUTE;
  await rig.broker.stop();
  {
    await using gateway = spawnGateway(rig, config);
    await gateway.logged(/started/);
    for (let n = 0; n < count; n += READINGS_A_MINUTE) {
      const minute = speeding(n, READINGS_A_MINUTE);
      await Deno.writeTextFile(input, minute, { append: true });
      await pause(WRITE_GAP_MS);
    }
  }
  await rig.broker.start();
  let arrived = 0, misplaced = 0;
  await using _watch = await watchReport(rig, "day", "speeding", ([n]) => {
    if (n !== arrived++) misplaced++;
  });
  const started = performance.now();
  await using gateway = spawnGateway(rig, config);
  const [, waiting] = await gateway.logged(/started .*outbox=(\d+)/);
  await waitFor("the day's readings", () => arrived >= count, 120_000);
  return [
    ["day offline, results waiting", Number(waiting)],
    ["day offline, start to drained, ms", performance.now() - started],
    ["day offline, rows lost or out of order", misplaced, 0],
  ];
}

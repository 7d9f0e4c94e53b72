// A gateway's resident memory: idle, then while it works through a backlog.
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
import { median } from "./report.ts";
import { CREATE_POSITION, readings } from "./telemetry.ts";

const IDLE_MS = 10_000;
const SAMPLE_MS = 50;
const PARTS = 5;
const READINGS_A_WRITE = 10_000;
/** Several reads' worth, so that the gateway never runs out of input. */
const MOST_UNREAD = 100_000;

const REPORTS = `
[[report]]
name = "states"
on = "position"
sql = "SELECT count(*) AS n, state, max(speed) AS top FROM position GROUP BY state"
[[report]]
name = "speeding"
on = "position"
sql = "SELECT vid, t, speed FROM position WHERE speed > 139"
`;

export async function measureMemory(
  rig: Rig,
  count: number,
): Promise<Figure[]> {
  const id = "memory";
  const { config, input } = await writeConfig(
    rig,
    id,
    CREATE_POSITION,
    REPORTS,
  );
  let reported = 0;
  await using _states = await watchReport(rig, id, "states", ([n]) => {
    reported += n!;
  });
  await using _alerts = await watchReport(rig, id, "speeding", () => {});
  await using gateway = spawnGateway(rig, config);
  await gateway.logged(/connected/);
  await pause(IDLE_MS);
  const idle = gateway.memory().now;

  const parts = Array.from({ length: PARTS }, (): number[] => []);
  let sampled = 0;
  const reaches = (least: number): Promise<unknown> =>
    waitFor(`${least} readings in reports`, () => {
      if (performance.now() - sampled >= SAMPLE_MS) {
        sampled = performance.now();
        parts[Math.floor(PARTS * reported / count)]?.push(gateway.memory().now);
      }
      return reported >= least;
    }, 120_000);
  const started = performance.now();
  const source = readings(count, 1);
  for (let written = 0; written < count; written += READINGS_A_WRITE) {
    const batch = Array.from(
      { length: Math.min(READINGS_A_WRITE, count - written) },
      () => source.next().value,
    );
    await Deno.writeTextFile(input, ndjson(batch), { append: true });
    await reaches(written - MOST_UNREAD);
  }
  await reaches(count);
  const seconds = (performance.now() - started) / 1000;
  if (reported !== count) throw new Error(`${reported} of ${count} reported`);
  return [
    ["idle, MB", idle, 80],
    ...parts.flatMap((samples, i): Figure[] =>
      samples.length > 0
        ? [[
          `median up to ${count * (i + 1) / PARTS} readings, MB`,
          median(samples),
        ]]
        : []
    ),
    ["peak, MB", gateway.memory().peak, 150],
    ["readings a second", count / seconds],
  ];
}

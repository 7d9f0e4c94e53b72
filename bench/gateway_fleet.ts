// One query over many gateways, all hosted in this process.
import { queryFleet } from "../edge/fleet/query.ts";
import { startGateway } from "../gateway/mod.ts";
import {
  type Figure,
  ndjson,
  type Rig,
  waitFor,
  writeConfig,
} from "./gateway_rig.ts";
import { median } from "./report.ts";
import { CREATE_POSITION, readings } from "./telemetry.ts";

const GATEWAYS = 200;
const READINGS_EACH = 1000;
const RUNS = 5;

export async function measureFleet(rig: Rig): Promise<Figure[]> {
  const ids = Array.from({ length: GATEWAYS }, (_, i) => `truck-${i}`);
  await using fleet = new AsyncDisposableStack();
  for (const [seed, id] of ids.entries()) {
    const remote = "[remote]\nenabled = true";
    const { config, input } = await writeConfig(
      rig,
      id,
      CREATE_POSITION,
      remote,
    );
    await Deno.writeTextFile(input, ndjson(readings(READINGS_EACH, seed)));
    fleet.use(await startGateway(config, { log: () => {} }));
  }
  const ask = async (sql: string, gateways?: string[]): Promise<boolean> => {
    const merge = "SELECT sum(n) FROM replies";
    const { rows } = await queryFleet(
      { brokers: [rig.broker.url] },
      { sql, merge, gateways },
    );
    return rows[0]?.[0] === GATEWAYS * READINGS_EACH;
  };
  await waitFor(
    "every gateway to answer",
    () => ask("SELECT count(*) AS n FROM position", ids),
    120_000,
  );
  const times: number[] = [];
  while (times.length < RUNS) {
    const started = performance.now();
    const isWhole = await ask(
      "SELECT state, count(*) AS n, max(speed) AS top FROM position GROUP BY state",
    );
    if (!isWhole) throw new Error("a gateway did not answer");
    times.push(performance.now() - started);
  }
  return [
    [`query over ${GATEWAYS} gateways, first, ms`, times[0]!, 2000],
    [`query over ${GATEWAYS} gateways, median, ms`, median(times), 2000],
  ];
}

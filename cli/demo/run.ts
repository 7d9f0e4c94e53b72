import { stopSignal } from "../../edge/stop_signal.ts";
import { render } from "../../mod.ts";
import { queryEndpoint } from "../remote_query.ts";
import { print } from "../output.ts";
import { openInBrowser } from "./console.ts";
import { Fleet, type FleetOptions } from "./fleet.ts";
import {
  countArrived,
  driveThroughOutage,
  nextLook,
  untilConnected,
} from "./story.ts";
import { paint } from "./timeline.ts";

export interface DemoOptions extends FleetOptions {
  seconds?: number;
}

const USUAL_SECONDS = 10;

const QUERIES = [
  `SELECT gateway, count(*) AS reports, sum(readings) AS readings,
       sum(metres)::i32 AS metres, max(top_speed) AS top_speed
FROM fleet.progress GROUP BY gateway ORDER BY gateway`,
  `SELECT gateway, t, lon, lat, speed
FROM fleet.speeding ORDER BY speed DESC LIMIT 3`,
  `SELECT gateway, formatted_address AS last_seen_at
FROM (SELECT gateway, arg_max(lon, t) AS lon, arg_max(lat, t) AS lat
      FROM fleet.progress GROUP BY gateway) AS latest
CROSS APPLY map.rev_geocode(to_wpx(lon), to_wpy(lat)) ORDER BY gateway`,
];

const TO_TRY =
  "SELECT gateway, sum(readings) AS readings FROM fleet.progress GROUP BY gateway";

/** Runs the demo. It fails if a reading is not accounted for at the edge. */
export async function runDemo(options: DemoOptions): Promise<void> {
  const stop = stopSignal();
  const keepServing = options.seconds === undefined && Deno.stdout.isTerminal();
  let checked = false;
  await using parts = new AsyncDisposableStack();
  try {
    const fleet = await Fleet.start(parts, options);
    introduce(fleet, options);
    await untilConnected(fleet, stop);
    await driveThroughOutage(fleet, options.seconds ?? USUAL_SECONDS, stop);
    await showQueries(fleet);
    await checkCounts(fleet);
    checked = true;
    if (keepServing) await serveUntilStopped(fleet, stop);
  } catch (error) {
    if (!stop.aborted) throw error;
    console.error(checked ? "\nStopped." : "\nStopped before the end.");
    if (!checked) Deno.exitCode = 1;
  }
}

function introduce(fleet: Fleet, options: DemoOptions): void {
  const { brokerUrl, edgeUrl, gateways, prefix } = fleet;
  print(`${paint("bold", "msql demo")}

Three simulated vehicles drive through a made-up town, and each feeds a real
gateway. A gateway stores its readings, sums them up in SQL, and reports to
the edge over MQTT 5.

  vehicle ──▶ gateway ══▶ broker ══▶ edge ◀── HTTP

  gateways  ${gateways.map(({ id }) => id).join(", ")} (a process each)
  broker    ${brokerUrl}${
    options.broker ? "" : " (embedded)"
  }, topics ${prefix}/#
  edge      ${edgeUrl}
  console   ${edgeUrl}/

`);
}

async function showQueries({ edgeUrl }: Fleet): Promise<void> {
  print(`\n${paint("bold", "The edge, asked over HTTP")}\n`);
  for (const sql of QUERIES) {
    const table = render(await queryEndpoint(edgeUrl, sql), "table");
    print(`\n${paint("dim", sql)}\n${table}`);
  }
}

async function checkCounts(fleet: Fleet): Promise<void> {
  const arrived = await countArrived(fleet);
  const made = fleet.gateways.reduce((sum, { fed }) => sum + fed, 0);
  const accounted = arrived.values().reduce((sum, count) => sum + count, 0);
  print(`\nReadings made:          ${made}\n`);
  print(`Readings accounted for: ${accounted}\n`);
  const wrong = fleet.gateways.find(({ id, fed }) => arrived.get(id) !== fed);
  if (wrong) {
    const count = arrived.get(wrong.id) ?? 0;
    throw new Error(
      `the edge has ${count} readings of ${wrong.id}, not ${wrong.fed}`,
    );
  }
  print(`${paint("green", "None was lost, and none was counted twice.")}\n`);
}

async function serveUntilStopped(
  fleet: Fleet,
  stop: AbortSignal,
): Promise<never> {
  using _driving = fleet.drive();
  print(`
The vehicles drive on. Watch them in the console: ${
    paint("bold", fleet.edgeUrl)
  }
Or ask the edge from another terminal:

  curl ${fleet.edgeUrl}/v1/query -H 'Accept: text/csv' -d '${TO_TRY}'

Press Ctrl-C to stop.
`);
  openInBrowser(fleet.edgeUrl);
  while (true) await nextLook(fleet, stop);
}

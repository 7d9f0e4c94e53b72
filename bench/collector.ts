// What it costs the collector to store one-row reports from many gateways.
import { join } from "node:path";
import { MESSAGES_PER_COMMIT } from "../edge/collector/collector.ts";
import { type Delivery, receive } from "../edge/collector/inbox.ts";
import { encodeReport } from "../src/protocol/report.ts";
import { DEFAULT_PREFIX, reportTopic } from "../src/protocol/topics.ts";
import { openMetered } from "./metered.ts";
import { printTable } from "./report.ts";
import { FIRST_SECOND, readings } from "./telemetry.ts";

const MINUTES = 5;
const COLUMNS = ["lon", "lat", "speed"]
  .map((name) => ({ name, type: "f64" } as const));

function* deliveries(gateways: number): Generator<Delivery> {
  const source = readings(Infinity, 1);
  const timeOf = (minute: number): string =>
    new Date((FIRST_SECOND + 60 * minute) * 1000).toISOString();
  for (let seq = 1;; seq++) {
    for (let i = 0; i < gateways; i++) {
      const { lon, lat, speed } = source.next().value;
      const address = { gateway: `truck-${i}`, report: "minute" };
      const window = { start: timeOf(seq), end: timeOf(seq + 1) };
      const head = {
        ...address,
        ...window,
        stream: `s${i}`,
        seq,
        columns: COLUMNS,
      };
      yield {
        topic: reportTopic(DEFAULT_PREFIX, address),
        payload: encodeReport(head, [JSON.stringify([lon, lat, speed])]),
      };
    }
  }
}

export async function benchCollector(
  folder: string,
  gateways = 10_000,
): Promise<void> {
  const rows = [];
  for (const together of [1, MESSAGES_PER_COMMIT]) {
    await using metered = await openMetered(join(folder, `${together}.db`));
    const context = {
      store: metered.db.store,
      log: console.error,
      prefix: DEFAULT_PREFIX,
    };
    const source = deliveries(gateways);
    const next = (): Delivery[] =>
      Array.from({ length: together }, () => source.next().value);
    const commits = Math.ceil(
      gateways * (together > 1 ? MINUTES : 1) / together,
    );
    const cost = await metered.measure(commits, () => receive(context, next()));
    const { calls, bytesWritten, readUnits, writeUnits } = cost;
    rows.push([
      `${together} a commit`,
      1000 * together / cost.ms,
      ...[calls, bytesWritten, readUnits, writeUnits].map((n) => n / together),
    ]);
  }
  printTable(
    [
      "reports",
      "a second",
      "KV calls each",
      "bytes written",
      "read units",
      "write units",
    ],
    rows,
  );
}

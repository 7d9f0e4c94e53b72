import { setTimeout } from "node:timers/promises";
import { type Log, logToStderr } from "../src/platform/log.ts";
import { lastingId } from "../src/protocol/record.ts";
import type { Health } from "../src/protocol/status.ts";
import { readConfig } from "./config/config.ts";
import { openDatabase } from "./database.ts";
import { startInput } from "./inputs/input.ts";
import { Intake } from "./inputs/intake.ts";
import { adoptMovedFiles } from "./inputs/moved.ts";
import { KEYS } from "./keys.ts";
import { Link } from "./link.ts";
import { Outbox } from "./outbox/outbox.ts";
import { Reporter } from "./reports/reporter.ts";

const DRAIN_MS = 2000;
const DRAIN_POLL_MS = 20;

/** How a gateway is hosted. */
export interface GatewayOptions {
  /** Where it says what it does; stderr by default. */
  log?: Log;
}

/** A running gateway. */
export interface Gateway extends AsyncDisposable {
  /** Stops within a few seconds. What is unsent stays in its database. */
  stop(): Promise<void>;
}

/**
 * Starts the gateway that a TOML file describes, with or without a broker in
 * reach. A fault in the file throws `MsqlError`, and then nothing has changed.
 */
export async function startGateway(
  configFile: string,
  { log = logToStderr }: GatewayOptions = {},
): Promise<Gateway> {
  const config = await readConfig(configFile);
  Link.check(config);
  await using cleanup = new AsyncDisposableStack();
  const db = await openDatabase(config, cleanup);
  const { kv } = db.store;
  const working = new AbortController();
  const sending = new AbortController();
  const { signal } = working;

  const stream = await lastingId(kv, KEYS.stream);
  const outbox = await Outbox.open(
    { kv, log, gateway: config.id, stream },
    config.reports.map(({ name }) => name),
  );
  const reporter = await Reporter.open(
    config.reports,
    { db, log, signal, now: Date.now },
    outbox,
  );
  await adoptMovedFiles(kv, config.inputs);
  const onRows = reporter.rowsArrived.bind(reporter);
  const intakes = await Promise.all(
    config.inputs.map((input) => Intake.open(input, { db, log, onRows })),
  );
  const health = (): Health => ({
    outbox: outbox.depth,
    oversized: outbox.oversized,
    rejected: intakes.reduce((sum, { rejected }) => sum + rejected, 0),
    dropped: reporter.dropped,
    failing: reporter.failing,
  });

  log("info", "started", {
    id: config.id,
    db: config.db,
    outbox: outbox.depth,
  });
  const link = new Link(config, log);
  const inputs = config.inputs
    .map((input, i) => startInput(input, intakes[i]!, log, signal));
  const work = Promise.all([
    ...inputs.map(({ stopped }) => stopped),
    reporter.run(Promise.all(inputs.map(({ caughtUp }) => caughtUp))),
    link.showHealth(health, signal),
  ]);
  const sent = outbox.send(link, sending.signal);

  const resources = cleanup.move();
  async function shutDown(): Promise<void> {
    await using _resources = resources;
    working.abort();
    await work;
    await drain(outbox, link);
    sending.abort();
    await link.close(health());
    await sent;
    log("info", "stopped", { outbox: outbox.depth });
  }
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => stopped ??= shutDown();
  return { stop, [Symbol.asyncDispose]: stop };
}

async function drain(outbox: Outbox, link: Link): Promise<void> {
  const deadline = performance.now() + DRAIN_MS;
  while (outbox.depth > 0 && link.isConnected && performance.now() < deadline) {
    await setTimeout(DRAIN_POLL_MS);
  }
}

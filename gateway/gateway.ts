import { setTimeout } from "node:timers/promises";
import { type Log, logToStderr } from "../src/platform/log.ts";
import { lastingId } from "../src/protocol/record.ts";
import type { Health } from "../src/protocol/status.ts";
import { checkBrokers } from "./client_options.ts";
import { readConfig } from "./config/config.ts";
import { openDatabase } from "./database.ts";
import { openInputs } from "./inputs/inputs.ts";
import { createRejects } from "./inputs/rejects.ts";
import { KEYS } from "./keys.ts";
import { Link } from "./link.ts";
import { Outbox } from "./outbox/outbox.ts";
import { Remote } from "./remote.ts";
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
  checkBrokers(config);
  await using cleanup = new AsyncDisposableStack();
  const db = await openDatabase(config, cleanup);
  const { kv } = db.store;
  const working = new AbortController();
  const sending = new AbortController();
  const { signal } = working;

  const stream = await lastingId(kv, KEYS.stream);
  const outbox = await Outbox.open(
    { kv, log, gateway: config.id, stream, maxBytes: config.maxOutboxBytes },
    config.reports,
  );
  await createRejects(db);
  const reporter = await Reporter.open(
    config.reports,
    { db, log, signal, now: Date.now },
    outbox,
  );
  const onRows = reporter.rowsArrived.bind(reporter);
  const remote = config.remote && new Remote(config, config.remote, db, log);
  const host = { db, log, signal, onRows, listener: remote };
  const inputs = await openInputs(config, host, cleanup);
  const health = (): Health => ({
    outbox: outbox.depth,
    oversized: outbox.oversized,
    rejected: inputs.rejected(),
    dropped: reporter.dropped + outbox.dropped,
    failing: reporter.failing,
  });

  log("info", "started", {
    id: config.id,
    db: config.db,
    outbox: outbox.depth,
  });
  const link = new Link(config, log, inputs.uplinkOptions);
  const reading = inputs.start(link.client);
  const work = Promise.all([
    reading.stopped,
    reporter.run(reading.caughtUp),
    remote?.serve(link, signal),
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

import type { Broker } from "../../edge/broker.ts";
import { startCollector } from "../../edge/collector/collector.ts";
import { databaseSink } from "../../edge/collector/sink.ts";
import { type Server, startServer } from "../../edge/server.ts";
import { type Database, MsqlError, open } from "../../mod.ts";
import { StoredDatabase } from "../../src/database.ts";
import { buildMap } from "../../src/map/build_map.ts";
import { parseBrokers } from "../../src/mqtt/link/broker_address.ts";
import { type Log, logToStderr } from "../../src/platform/log.ts";
import { storeMap } from "../../src/statements/maps/table.ts";
import { startBroker } from "./broker.ts";
import { DEMO_CONSOLE, storeStreets } from "./console.ts";
import { GatewayProcess } from "./gateway_process.ts";
import { type Link, openLink } from "./link.ts";
import { madeUpTown } from "./town/town.ts";
import { drive, type Profile } from "./vehicle.ts";

export interface FleetOptions {
  port?: number;
  broker?: string;
}

const PROFILES: readonly Profile[] = [
  { id: "bus-1", cruiseKmh: 38, swingKmh: 14, row: 10 },
  { id: "truck-2", cruiseKmh: 74, swingKmh: 18, row: 2 },
  // It speeds from its first reading, so that the shortest drive has that report.
  { id: "van-3", cruiseKmh: 91, swingKmh: 16, row: 6 },
];
const LOSES_ITS_LINK = "truck-2";
const READING_MS = 50;
const USUAL_PORT = 8080;

/** Every part of the demo: a broker, the edge, and a gateway in each vehicle. */
export class Fleet {
  /** The last complaint of the collector. */
  collectorTrouble: string | undefined;
  collecting = false;
  readonly gateways: GatewayProcess[] = [];
  readonly #sensors = PROFILES.map((profile) => drive(profile, READING_MS));

  private constructor(
    readonly edgeUrl: string,
    /** Without the user and the password. */
    readonly brokerUrl: string,
    /** Of its own, to keep clear of a real fleet on the same broker. */
    readonly prefix: string,
    readonly link: Link,
  ) {}

  /** Starts the parts, and leaves it to `parts` to stop them. */
  static async start(
    parts: AsyncDisposableStack,
    options: FleetOptions,
  ): Promise<Fleet> {
    const broker = options.broker ?? parts.use(await startBroker()).url;
    // The link that gets cut carries plain TCP.
    const address = parseBrokers(broker, ["mqtt"])[0]!;
    const prefix = `msql/demo-${crypto.randomUUID().slice(0, 6)}`;
    const db = parts.use(await open());
    const log: Log = (level, message, fields) => {
      if (level !== "info") {
        fleet.collectorTrouble = `${fields?.reason ?? message}`;
      }
    };
    const edge = parts.use(
      startEdge(db, options.port, { brokers: broker, prefix }),
    );
    const link = parts.use(await openLink(address));
    const fleet = new Fleet(edge.url, address.label, prefix, link);
    const collector = startCollector(databaseSink(db, log), {
      brokers: broker,
      prefix,
    }, log);
    parts.defer(() => collector.stop());
    collector.subscribed.then(() => fleet.collecting = true);

    const folder = await Deno.makeTempDir({ prefix: "msql-demo-" });
    parts.defer(() => Deno.remove(folder, { recursive: true }));
    for (const { id } of PROFILES) {
      const url = id === LOSES_ITS_LINK ? link.url : broker;
      const gateway = new GatewayProcess({ id, folder, broker: url, prefix });
      fleet.gateways.push(parts.use(gateway));
    }
    // Last, so that the gateways start meanwhile.
    await storeMap(StoredDatabase.of(db).store, buildMap(madeUpTown()).bytes);
    await storeStreets(db);
    return fleet;
  }

  /** The gateway at the far end of `link`. */
  get unlucky(): GatewayProcess {
    return this.gateways.find(({ id }) => id === LOSES_ITS_LINK)!;
  }

  /** Sets the vehicles moving, until the result is disposed of. */
  drive(): Disposable {
    const timer = setInterval(() => {
      this.gateways.forEach((gateway, i) =>
        gateway.feed(this.#sensors[i]!.next().value)
      );
    }, READING_MS);
    return { [Symbol.dispose]: () => clearInterval(timer) };
  }

  /** Throws if a gateway's process has ended. */
  checkAlive(): void {
    const gone = this.gateways.find(({ exited }) => exited);
    if (!gone) return;
    throw new Error(`the gateway of ${gone.id} ended: ${gone.lastLogLine}`);
  }
}

function startEdge(
  db: Database,
  port: number | undefined,
  broker: Broker,
): Server {
  const log: Log = (level, ...rest) => {
    if (level !== "info") logToStderr(level, ...rest);
  };
  const options = {
    hostname: "127.0.0.1",
    trustLoopback: true,
    broker,
    console: DEMO_CONSOLE,
    log,
  };
  try {
    return startServer(db, { ...options, port: port ?? USUAL_PORT });
  } catch (error) {
    if (port !== undefined || !(error instanceof MsqlError)) throw error;
    return startServer(db, { ...options, port: 0 });
  }
}

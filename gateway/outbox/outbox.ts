import type { Log } from "../../src/platform/log.ts";
import type { KvStore } from "../../src/storage/kv.ts";
import { Cap } from "./cap.ts";
import { Lane, WAITING } from "./lane.ts";
import { Queue } from "./queue.ts";
import type { Uplink } from "./uplink.ts";

export interface OutboxContext {
  readonly kv: KvStore;
  readonly log: Log;
  readonly gateway: string;
  readonly stream: string;
  readonly maxBytes: number;
}

/** A lane for each report, so that one the broker refuses holds up no other. */
export class Outbox {
  private constructor(
    private readonly lanes: ReadonlyMap<string, Lane>,
    private readonly cap: Cap,
  ) {}

  static async open(
    { kv, log, gateway, stream, maxBytes }: OutboxContext,
    reports: readonly { name: string; compress: boolean }[],
  ): Promise<Outbox> {
    const arrivals = { last: 0 }, cap = new Cap(maxBytes, arrivals, log);
    const context = { kv, log, arrivals, onAdded: () => cap.enforce() };
    // A report that has left the configuration may still have results queued.
    const known = await Queue.names(kv, WAITING);
    const gzips = new Map(known.map((name) => [name, false]));
    for (const { name, compress } of reports) gzips.set(name, compress);
    const lanes = new Map<string, Lane>();
    for (const [report, gzip] of gzips) {
      const lane = await Lane.open(context, { gateway, report, stream, gzip });
      lanes.set(report, lane);
      cap.queues.push(lane.waiting, lane.tooLarge);
    }
    // The broker's limit may have been raised since.
    for (const { tooLarge, waiting } of lanes.values()) {
      while (tooLarge.length > 0) await tooLarge.moveFirstTo(waiting);
    }
    return new Outbox(lanes, cap);
  }

  lane(report: string): Lane {
    return this.lanes.get(report)!;
  }

  get depth(): number {
    return this.lanes.values().reduce((sum, lane) => sum + lane.depth, 0);
  }

  get oversized(): number {
    return this.lanes.values()
      .reduce((sum, lane) => sum + lane.tooLarge.length, 0);
  }

  /** The results that the cap has ever cost. */
  get dropped(): number {
    return this.cap.dropped;
  }

  /** Sends until `signal` aborts. */
  async send(uplink: Uplink, signal: AbortSignal): Promise<void> {
    await Promise.all(
      this.lanes.values().map((lane) => lane.send(uplink, signal)),
    );
  }
}

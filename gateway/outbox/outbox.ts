import { Lane, type LaneContext, type Uplink, WAITING } from "./lane.ts";
import { Queue } from "./queue.ts";

/** A lane for each report, so that one the broker refuses holds up no other. */
export class Outbox {
  private constructor(private readonly lanes: ReadonlyMap<string, Lane>) {}

  static async open(
    context: LaneContext,
    reports: readonly string[],
  ): Promise<Outbox> {
    // A report that has left the configuration may still have results queued.
    const known = await Queue.names(context.kv, WAITING);
    const lanes = new Map<string, Lane>();
    for (const report of new Set([...reports, ...known])) {
      lanes.set(report, await Lane.open(context, report));
    }
    return new Outbox(lanes);
  }

  lane(report: string): Lane {
    return this.lanes.get(report)!;
  }

  get depth(): number {
    return this.lanes.values().reduce((sum, lane) => sum + lane.depth, 0);
  }

  get oversized(): number {
    return this.lanes.values().reduce((sum, lane) => sum + lane.oversized, 0);
  }

  /** Sends until `signal` aborts. */
  async send(uplink: Uplink, signal: AbortSignal): Promise<void> {
    await Promise.all(
      this.lanes.values().map((lane) => lane.send(uplink, signal)),
    );
  }
}

import { Buffer } from "node:buffer";
import type { Log } from "../../src/platform/log.ts";
import { keepTrying } from "../../src/platform/retry.ts";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import { encodeReport } from "../../src/protocol/report.ts";
import type { KvStore, Mutation } from "../../src/storage/kv.ts";
import { Bell } from "../bell.ts";
import { KEYS } from "../keys.ts";
import { decodeEntry, encodeEntry, type Entry } from "./entry.ts";
import { Queue } from "./queue.ts";

/** The kind of queue that holds what is still to be sent. */
export const WAITING = "outbox";
const OVERSIZED = "oversized";

// Small enough for most brokers, and to be acknowledged in time on a slow link.
const USUAL_PAYLOAD = 64 * 1024;
const PARTS_PER_ROUND = 64;
const ROUND_LENGTH = 256 * 1024;

/** The way to the broker. */
export interface Uplink {
  /** Resolves once connected, or on abort. */
  whenConnected(signal: AbortSignal): Promise<void>;
  /** The most payload bytes that a message of this report can now carry. */
  payloadLimit(report: string): number;
  /** Resolves only if the broker took the message. */
  deliver(report: string, payload: Uint8Array): Promise<void>;
}

export interface LaneContext {
  readonly kv: KvStore;
  readonly log: Log;
  readonly gateway: string;
  readonly stream: string;
}

/** The rows of an entry that travel as one message. */
interface Part {
  readonly seq: number;
  readonly entry: number;
  readonly from: number;
  readonly to: number;
}

interface Progress {
  /** The next number to give, and the first row that is in no part yet. */
  readonly seq: number;
  readonly entry: number;
  readonly row: number;
  readonly unacknowledged: readonly Part[];
}

/**
 * The outbox of one report. Results are cut into numbered parts only once the
 * broker's limit is known. The cuts are stored before anything is sent, so a
 * `seq` means the same rows however often it is sent.
 */
export class Lane {
  readonly #added = new Bell();
  readonly #entries = new Map<number, Entry>();
  #refused = false;

  private constructor(
    private readonly context: LaneContext,
    private readonly report: string,
    private readonly waiting: Queue,
    private readonly tooLarge: Queue,
    private progress: Progress,
  ) {}

  static async open(context: LaneContext, report: string): Promise<Lane> {
    const { kv } = context;
    const waiting = await Queue.open(kv, WAITING, report);
    const tooLarge = await Queue.open(kv, OVERSIZED, report);
    // The broker's limit may have been raised since.
    while (tooLarge.length > 0) await tooLarge.moveFirstTo(waiting);
    const progress = await readRecord<Progress>(kv, KEYS.progress(report)) ??
      { seq: 1, entry: 0, row: 0, unacknowledged: [] };
    return new Lane(context, report, waiting, tooLarge, progress);
  }

  get depth(): number {
    return this.waiting.length;
  }

  get oversized(): number {
    return this.tooLarge.length;
  }

  /** Queues a result and applies `carried`: both, or neither. */
  async add(entry: Entry, carried: readonly Mutation[]): Promise<void> {
    await this.waiting.add(encodeEntry(entry), carried);
    this.#added.ring();
  }

  /** Sends what is queued, in order, until `signal` aborts. */
  async send(uplink: Uplink, signal: AbortSignal): Promise<void> {
    const { report, context: { log } } = this;
    const round = async (): Promise<void> => {
      await uplink.whenConnected(signal);
      if (signal.aborted) return;
      if (this.progress.unacknowledged.length === 0) {
        await this.#cutParts(uplink.payloadLimit(report));
      }
      await this.#sendParts(uplink);
    };
    const onFailure = (reason: string): void =>
      log("warn", "report kept in the outbox", { report, reason });
    while (!signal.aborted) {
      if (this.depth === 0) await this.#added.wait(signal);
      else await keepTrying(round, onFailure, signal);
    }
  }

  async #cutParts(limit: number): Promise<void> {
    let { seq, entry, row } = this.progress;
    const parts: Part[] = [];
    let length = 0;
    while (
      parts.length < PARTS_PER_ROUND && length < ROUND_LENGTH &&
      entry < this.waiting.next
    ) {
      const { head, rows } = await this.#entry(entry);
      const room = limit - this.#encode(seq, { head, rows: [] }).length;
      const to = endOfPart(rows, row, room);
      if (to === row) {
        if (parts.length > 0) break;
        return await this.#setAside({ head, rows }, room, limit);
      }
      parts.push({ seq: seq++, entry, from: row, to });
      for (let i = row; i < to; i++) length += rows[i]!.length;
      [entry, row] = to < rows.length ? [entry, to] : [entry + 1, 0];
    }
    await this.#save({ seq, entry, row, unacknowledged: parts });
  }

  /** Keeps the rows at the cursor that fit no packet from blocking the rest. */
  async #setAside(
    { head, rows }: Entry,
    room: number,
    limit: number,
  ): Promise<void> {
    const { entry, row: from } = this.progress;
    let to = from + 1;
    while (to < rows.length && Buffer.byteLength(rows[to]!) > room) to++;
    const progress = to < rows.length
      ? { ...this.progress, row: to }
      : { ...this.progress, entry: entry + 1, row: 0 };
    await this.tooLarge.add(encodeEntry({ head, rows: rows.slice(from, to) }), [
      recordWrite(KEYS.progress(this.report), progress),
    ]);
    this.progress = progress;
    this.context.log("error", "rows too large for the broker were set aside", {
      report: this.report,
      rows: to - from,
      limit,
      hint: "raise the broker's packet limit, then restart the gateway",
    });
  }

  async #sendParts(uplink: Uplink): Promise<void> {
    const all = this.progress.unacknowledged;
    // After a refusal, one message is enough to learn whether it still stands.
    const parts = this.#refused ? all.slice(0, 1) : all;
    const payloads: Uint8Array[] = [];
    for (const { seq, entry, from, to } of parts) {
      const { head, rows } = await this.#entry(entry);
      payloads.push(this.#encode(seq, { head, rows: rows.slice(from, to) }));
    }
    const outcomes = await Promise.allSettled(
      payloads.map((payload) => uplink.deliver(this.report, payload)),
    );
    const left = all.filter((_, i) => outcomes[i]?.status !== "fulfilled");
    if (left.length < all.length || all.length === 0) {
      await this.#save({ ...this.progress, unacknowledged: left });
    }
    const failure = outcomes.find((outcome) => outcome.status === "rejected");
    this.#refused = failure !== undefined;
    if (failure) throw failure.reason;
  }

  async #save(progress: Progress): Promise<void> {
    const oldestNeeded = progress.unacknowledged[0]?.entry ?? progress.entry;
    await this.waiting.removeBefore(oldestNeeded, [
      recordWrite(KEYS.progress(this.report), progress),
    ]);
    this.progress = progress;
    for (const entry of this.#entries.keys()) {
      if (entry < oldestNeeded) this.#entries.delete(entry);
    }
  }

  async #entry(number: number): Promise<Entry> {
    const entry = this.#entries.get(number) ??
      decodeEntry(await this.waiting.read(number));
    this.#entries.set(number, entry);
    return entry;
  }

  #encode(seq: number, { head, rows }: Entry): Uint8Array {
    const { report, context: { gateway, stream } } = this;
    return encodeReport({ gateway, report, stream, seq, ...head }, rows);
  }
}

/** Where the part that begins at `from` ends; at `from` if no row fits. */
function endOfPart(
  rows: readonly string[],
  from: number,
  room: number,
): number {
  let bytes = -1;
  for (let to = from; to < rows.length; to++) {
    bytes += Buffer.byteLength(rows[to]!) + 1;
    if (bytes > room || (bytes > USUAL_PAYLOAD && to > from)) return to;
  }
  return rows.length;
}

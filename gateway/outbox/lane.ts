import type { Log } from "../../src/platform/log.ts";
import { keepTrying } from "../../src/platform/retry.ts";
import { readRecord, recordWrite } from "../../src/protocol/record.ts";
import type { KvStore, Mutation } from "../../src/storage/kv.ts";
import { Bell } from "../bell.ts";
import { KEYS } from "../keys.ts";
import { decodeEntry, encodeEntry, type Entry } from "./entry.ts";
import { type Envelope, pack, packSome } from "./packer.ts";
import type { Item } from "./pieces.ts";
import { type Arrivals, Queue } from "./queue.ts";
import { cutRound, entriesOf, type Progress, type Round } from "./round.ts";
import type { Uplink } from "./uplink.ts";

/** The kind of queue that holds what is still to be sent. */
export const WAITING = "outbox";
const OVERSIZED = "oversized";

export interface LaneContext {
  readonly kv: KvStore;
  readonly log: Log;
  readonly arrivals: Arrivals;
  /** Follows each new result, and does not fail. */
  onAdded(): Promise<void>;
}

type Loaded = Item & Entry;

/**
 * The outbox of one report. Results are cut into numbered parts only once the
 * broker's limit is known. The cuts are stored before anything is sent, so a
 * `seq` means the same rows however often it is sent. A result leaves `waiting`
 * as it is first cut, so the cap never takes one that has a `seq`.
 */
export class Lane {
  readonly #added = new Bell();
  readonly #loaded = new Map<number, Loaded>();
  #refused = false;
  /** Set while the sender has nothing to send, and so leaves `progress` alone. */
  #idleOn: Uplink | undefined;

  private constructor(
    private readonly context: LaneContext,
    private readonly envelope: Envelope,
    readonly waiting: Queue,
    readonly tooLarge: Queue,
    private progress: Progress,
  ) {}

  static async open(context: LaneContext, envelope: Envelope): Promise<Lane> {
    const { kv, arrivals } = context, { report, stream, gzip } = envelope;
    return new Lane(
      context,
      envelope,
      await Queue.open(kv, arrivals, WAITING, report),
      await Queue.open(kv, arrivals, OVERSIZED, report),
      await readRecord<Progress>(kv, KEYS.progress(report)) ??
        { seq: 1, stream, gzip, unacknowledged: [] },
    );
  }

  get depth(): number {
    return this.waiting.length + entriesOf(this.progress).size;
  }

  /** Queues a result and applies `carried`: both, or neither. */
  async add(entry: Entry, carried: readonly Mutation[]): Promise<void> {
    if (this.#idleOn?.isConnected) {
      await this.#addCut(entry, carried, this.#idleOn);
    } else await this.waiting.add(encodeEntry(entry), carried);
    this.#idleOn = undefined;
    this.#added.ring();
    await this.context.onAdded();
  }

  /** Sends what is queued, in order, until `signal` aborts. */
  async send(uplink: Uplink, signal: AbortSignal): Promise<void> {
    const { report, gzip } = this.envelope;
    const round = async (): Promise<void> => {
      await uplink.whenConnected(signal);
      if (signal.aborted) return;
      const cut = this.progress.unacknowledged.length === 0
        ? await this.#cut(uplink.payloadLimit(report, gzip))
        : undefined;
      await this.#sendParts(uplink, cut?.payloads);
    };
    const onFailure = (reason: string): void =>
      this.context.log("warn", "report kept in the outbox", { report, reason });
    while (!signal.aborted) {
      if (this.depth > 0) await keepTrying(round, onFailure, signal);
      else {
        this.#idleOn = uplink;
        await this.#added.wait(signal);
        this.#idleOn = undefined;
      }
    }
  }

  get #nextSeq(): number {
    const { stream, seq } = this.progress;
    return stream === this.envelope.stream ? seq : 1;
  }

  /** Cuts a result in the commit that adds it, which saves an alert one commit. */
  async #addCut(
    entry: Entry,
    carried: readonly Mutation[],
    uplink: Uplink,
  ): Promise<void> {
    const { envelope, waiting } = this, bytes = encodeEntry(entry);
    const limit = uplink.payloadLimit(envelope.report, envelope.gzip);
    const entries = [{ ...entry, number: waiting.nextNumber }];
    const { progress } = cutRound(envelope, limit, this.#nextSeq, entries, 0);
    const item = await waiting.pass(bytes, [this.#write(progress), ...carried]);
    this.#loaded.set(item.number, { ...item, ...entry });
    this.progress = progress;
  }

  async #cut(limit: number): Promise<Round> {
    const { envelope, progress: { begun } } = this, seq = this.#nextSeq;
    if (begun) {
      const entry = await this.#load(begun.entry);
      const round = cutRound(envelope, limit, seq, [entry], begun.row);
      if (round.payloads.size > 0) await this.#save(round.progress);
      else await this.#setAside(entry, round.progress, limit);
      return round;
    }
    const { round } = await this.waiting.take((items) => {
      const entries = items.values().map((item) => this.#remember(item));
      const round = cutRound(envelope, limit, seq, entries, 0);
      const carried = [this.#write(round.progress)];
      return { round, count: entriesOf(round.progress).size, carried };
    });
    this.progress = round.progress;
    return round;
  }

  /** Keeps the next rows, which fit no packet, from blocking the rest. */
  async #setAside(
    entry: Loaded,
    stuck: Progress,
    limit: number,
  ): Promise<void> {
    const { head, rows, number } = entry, from = stuck.begun!.row;
    let row = from + 1;
    while (
      row < rows.length &&
      !packSome(this.envelope, stuck.seq, entry, row, limit)
    ) row++;
    const begun = row < rows.length ? { entry: number, row } : undefined;
    const aside = encodeEntry({ head, rows: rows.slice(from, row) });
    await this.#save(
      { ...stuck, begun },
      (mutations) => this.tooLarge.add(aside, mutations),
    );
    this.context.log("error", "rows too large for the broker were set aside", {
      report: this.envelope.report,
      rows: row - from,
      limit,
      hint: "raise the broker's packet limit, then restart the gateway",
    });
  }

  async #sendParts(uplink: Uplink, packed?: Round["payloads"]): Promise<void> {
    const { unacknowledged: all, stream, gzip } = this.progress;
    const envelope = { ...this.envelope, stream, gzip };
    // After a refusal, one message is enough to learn whether it still stands.
    const parts = this.#refused ? all.slice(0, 1) : all;
    const payloads: Uint8Array[] = [];
    for (const { seq, entry, from, to } of parts) {
      const { head, rows } = await this.#load(entry);
      payloads.push(
        packed?.get(seq) ??
          pack(envelope, seq, { head, rows: rows.slice(from, to) }),
      );
    }
    const outcomes = await Promise.allSettled(
      payloads.map((payload) => uplink.deliver(envelope.report, payload, gzip)),
    );
    const left = all.filter((_, i) => outcomes[i]?.status !== "fulfilled");
    if (left.length < all.length) {
      await this.#save({ ...this.progress, unacknowledged: left });
    }
    const failure = outcomes.find((outcome) => outcome.status === "rejected");
    this.#refused = failure !== undefined;
    if (failure) throw failure.reason;
  }

  /** Stores `progress`, and deletes the entries that it no longer needs. */
  async #save(
    progress: Progress,
    commit = (mutations: Mutation[]): Promise<unknown> =>
      this.context.kv.commit([], mutations),
  ): Promise<void> {
    const needed = entriesOf(progress), done: Item[] = [];
    for (const number of entriesOf(this.progress).difference(needed)) {
      done.push(await this.#load(number));
    }
    const deletions = this.waiting.pieces.deletions(done);
    await commit([this.#write(progress), ...deletions]);
    this.progress = progress;
    for (const number of this.#loaded.keys()) {
      if (!needed.has(number)) this.#loaded.delete(number);
    }
  }

  #write(progress: Progress): Mutation {
    return recordWrite(KEYS.progress(this.envelope.report), progress);
  }

  async #load(number: number): Promise<Loaded> {
    return this.#loaded.get(number) ??
      this.#remember(await this.waiting.pieces.read(number));
  }

  #remember(item: Item): Loaded {
    const loaded = { ...item, ...decodeEntry(item.bytes) };
    this.#loaded.set(item.number, loaded);
    return loaded;
  }
}

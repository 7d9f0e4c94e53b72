import { MsqlError } from "../types/error.ts";
import {
  type Addition,
  type Change,
  footprintOfAddition,
} from "./commit_plan.ts";
import { foldTable, type Purpose } from "./compaction/fold.ts";
import { conflictWithin } from "./conflicts.ts";
import type { Context } from "./context.ts";
import { combine, excessOf, type Footprint, footprintOf } from "./footprint.ts";
import { keyText, randomId, receiptKey } from "./keys.ts";
import { Receipt } from "./receipt.ts";
import type { Table } from "./schema.ts";
import { type Job, SharedCommit } from "./shared_commit.ts";
import { deletions } from "./staging.ts";

const NOTHING = footprintOf({ checks: [], mutations: [] });

/**
 * Publishes a store's transactions in order, one commit at a time. Those that
 * arrive while a commit is under way share the next.
 */
export class Committer {
  readonly #context: Context;
  readonly #onCommit: () => void;
  readonly #receipt: Receipt;
  readonly #queue: Job[] = [];
  readonly #folds: (() => Promise<void>)[] = [];
  readonly #underWay = new Set<Promise<unknown>>();
  #isRunning = false;
  #isClosed = false;

  constructor(context: Context, onCommit: () => void) {
    this.#context = context;
    this.#onCommit = onCommit;
    this.#receipt = new Receipt(context, receiptKey(randomId()));
  }

  requireOpen(): void {
    if (this.#isClosed) throw new MsqlError("closed", "the database is closed");
  }

  /** Runs work that `close` must wait for. */
  async track<T>(work: () => Promise<T>): Promise<T> {
    this.requireOpen();
    const promise = work();
    this.#underWay.add(promise);
    try {
      return await promise;
    } finally {
      this.#underWay.delete(promise);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled(this.#underWay);
  }

  async removeReceipt(): Promise<void> {
    if (this.#receipt.version === null) return;
    // A sweep removes one that is left behind.
    await this.#context.kv.commit([], deletions([this.#receipt.key]))
      .catch(() => {});
  }

  /** The most that a change puts in a commit that already has `heads` in it. */
  footprintOf(change: Change, heads?: ReadonlySet<string>): Footprint {
    const ofCatalog = this.#context.catalogs.latest.writesFor(change.edit);
    return change.additions
      .map((each) => footprintOfAddition(each, !heads?.has(each.table.id)))
      .reduce(combine, combine(footprintOf(change), footprintOf(ofCatalog)));
  }

  /** Resolves to the version of the commit that holds the change. */
  publish(change: Change): Promise<string> {
    const job = { change, ...Promise.withResolvers<string>() };
    this.#queue.push(job);
    this.#start();
    return job.promise;
  }

  /** Folds a table between two commits. */
  fold(table: Table, purpose: Purpose): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#folds.push(() =>
        foldTable(this.#context, this.#receipt, table, purpose)
          .then(resolve, reject)
      );
      this.#start();
    });
  }

  #start(): void {
    if (this.#isRunning) return;
    this.#isRunning = true;
    queueMicrotask(() => this.#run());
  }

  async #run(): Promise<void> {
    while (this.#queue.length + this.#folds.length > 0) {
      if (this.#folds.length > 0) await this.#folds.shift()!();
      if (this.#queue.length === 0) continue;
      const jobs = this.#queue.splice(0, this.#countSharing());
      try {
        await new SharedCommit(this.#context, jobs).run(this.#receipt);
      } catch (error) {
        for (const job of jobs) job.reject(error);
      }
      // Also after a failure: a full disk may only need a sweep.
      this.#onCommit();
    }
    this.#isRunning = false;
  }

  /** How many jobs, from the front of the queue, can share one commit. */
  #countSharing(): number {
    if (this.#queue.length === 1) return 1;
    const added = new Map<string, Addition[]>();
    const heads = new Set<string>(), written = new Set<string>();
    let total = NOTHING;
    for (const [index, { change }] of this.#queue.entries()) {
      total = combine(total, this.footprintOf(change, heads));
      // Checks see the store as it was before the whole commit.
      const mustWait = change.edit ||
        [...change.checks, ...change.mutations]
          .some(({ key }) => written.has(keyText(key))) ||
        excessOf(total, this.#context.kv.maxChecks) ||
        change.additions.some((each) =>
          conflictWithin(added.get(each.table.id) ?? [], each)
        );
      if (mustWait) return Math.max(index, 1);
      for (const each of change.additions) {
        const { id } = each.table;
        if (!heads.has(id)) added.set(id, []);
        heads.add(id);
        added.get(id)!.push(each);
      }
      for (const { key } of change.mutations) written.add(keyText(key));
    }
    return this.#queue.length;
  }
}

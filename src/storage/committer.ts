import { MsqlError, quoted } from "../types/error.ts";
import { tableGone } from "./catalog.ts";
import { type Change, CommitPlan, footprintOfAddition } from "./commit_plan.ts";
import type { Context } from "./context.ts";
import { foldTail } from "./fold.ts";
import { combine, excessOf, type Footprint, footprintOf } from "./footprint.ts";
import { headKey, keyText, randomId, receiptKey, ROOT } from "./keys.ts";
import type { Entry, Key } from "./kv.ts";
import { Receipt } from "./receipt.ts";
import type { Table } from "./schema.ts";
import { deletions, stagingLost } from "./staging.ts";

interface Job extends PromiseWithResolvers<string> {
  readonly change: Change;
}

const NOTHING = footprintOf({ checks: [], mutations: [] });

/**
 * Publishes a store's transactions in order, one commit at a time. Those that
 * arrive while a commit is under way share the next.
 */
export class Committer {
  readonly #context: Context;
  readonly #receipt: Receipt;
  readonly #queue: Job[] = [];
  readonly #underWay = new Set<Promise<unknown>>();
  #isRunning = false;
  #isClosed = false;

  constructor(context: Context) {
    this.#context = context;
    this.#receipt = new Receipt(context.kv, receiptKey(randomId()));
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
    if (this.#receipt.version === null) return;
    // A receipt that is left behind does no harm.
    await this.#context.kv.commit([], deletions([this.#receipt.key]))
      .catch(() => {});
  }

  /** The most that a change puts in a commit that already has `heads` in it. */
  footprintOf(change: Change, heads?: ReadonlySet<string>): Footprint {
    const ofCatalog = this.#context.catalogs.latest.writesToAdd(change.created);
    return change.additions
      .map((each) => footprintOfAddition(each, !heads?.has(each.table.id)))
      .reduce(combine, combine(footprintOf(change), footprintOf(ofCatalog)));
  }

  /** Resolves to the version of the commit that holds the change. */
  publish(change: Change): Promise<string> {
    const job = { change, ...Promise.withResolvers<string>() };
    this.#queue.push(job);
    if (!this.#isRunning) {
      this.#isRunning = true;
      queueMicrotask(() => this.#run());
    }
    return job.promise;
  }

  async #run(): Promise<void> {
    while (this.#queue.length > 0) {
      const jobs = this.#queue.splice(0, this.#countSharing());
      try {
        await this.#commit(jobs);
      } catch (error) {
        for (const job of jobs) job.reject(error);
      }
    }
    this.#isRunning = false;
  }

  /** How many jobs, from the front of the queue, can share one commit. */
  #countSharing(): number {
    if (this.#queue.length === 1) return 1;
    const heads = new Set<string>();
    const written = new Set<string>();
    let total = NOTHING;
    for (const [index, { change }] of this.#queue.entries()) {
      if (change.created.length > 0) return Math.max(index, 1);
      total = combine(total, this.footprintOf(change, heads));
      // Checks see the store as it was before the whole commit.
      const overlaps = [...change.checks, ...change.mutations]
        .some(({ key }) => written.has(keyText(key)));
      if (overlaps || excessOf(total, this.#context.kv.maxChecks)) {
        return Math.max(index, 1);
      }
      for (const { table } of change.additions) heads.add(table.id);
      for (const { key } of change.mutations) written.add(keyText(key));
    }
    return this.#queue.length;
  }

  async #commit(all: readonly Job[]): Promise<void> {
    const { heads, catalogs } = this.#context;
    const tables = existingTablesOf(all);
    const unseen = tables.filter((table) => !heads.known(table));
    if (unseen.length > 0) await heads.read(unseen);

    const createsTables = all.some(({ change }) => change.created.length > 0);
    const watched = [
      ...tables.map(({ id }) => headKey(id)),
      ...all.flatMap(({ change }) => change.checks.map(({ key }) => key)),
    ];
    let jobs = all;
    let seen = new Map<string, string | null>();
    let plan: CommitPlan | undefined;
    const version = await this.#receipt.commit({
      attempt: () => {
        jobs = jobs.filter((job) => {
          const objection = this.#objectionTo(job.change, seen);
          if (objection) job.reject(objection);
          return !objection;
        });
        if (jobs.length === 0) return null;
        return plan = new CommitPlan(this.#context, jobs.map((j) => j.change));
      },
      watched: () => watched,
      learn: async (entries) => {
        seen = versionsOf(watched, entries);
        tables.forEach((table, i) => heads.observe(table, entries[i]));
        if (createsTables) await catalogs.refresh();
      },
    });
    if (version === null) return;
    // Folding before the answer needs no timers, and slows writers that outrun it.
    for (const table of plan!.landed(version)) {
      // The rows are safe in the tail, and a later commit will try again.
      await foldTail(this.#context, this.#receipt, table).catch(() => {});
    }
    for (const job of jobs) job.resolve(version);
  }

  #objectionTo(
    change: Change,
    seen: ReadonlyMap<string, string | null>,
  ): MsqlError | undefined {
    const { heads, catalogs } = this.#context;
    const failed = change.checks.find(({ key, version }) =>
      seen.size > 0 && seen.get(keyText(key)) !== version
    );
    if (failed) {
      return failed.key[0] === ROOT ? stagingLost() : new MsqlError(
        "conflict",
        `another writer changed the key ${quoted(failed.key.join("/"))}`,
      );
    }
    const gone = existingTablesOf([{ change }]).find((t) => !heads.known(t));
    return gone ? tableGone(gone) : catalogs.latest.objectionTo(change.created);
  }
}

function existingTablesOf(jobs: readonly { change: Change }[]): Table[] {
  const tables = new Map<string, Table>();
  for (const { change } of jobs) {
    for (const { table } of change.additions) tables.set(table.id, table);
    for (const { id } of change.created) tables.delete(id);
  }
  return [...tables.values()];
}

function versionsOf(
  keys: readonly Key[],
  entries: readonly (Entry | null)[],
): Map<string, string | null> {
  return new Map(
    keys.map((key, i) => [keyText(key), entries[i]?.version ?? null]),
  );
}

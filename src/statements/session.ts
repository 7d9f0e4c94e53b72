// What the statements of one call share.
import type { Budget } from "../engine/budget.ts";
import { Execution } from "../engine/execution.ts";
import type { RowRange } from "../engine/operators/leaves.ts";
import type { Profile } from "../engine/profile.ts";
import { isPause, NO_OUTER } from "../engine/stream.ts";
import { NotLoaded } from "../functions/library.ts";
import { StatementBinder } from "../planner/binder/bind.ts";
import type { BoundQuery } from "../planner/binder/binder.ts";
import type { Parameters } from "../planner/binder/parameters.ts";
import { optimise } from "../planner/optimiser/optimise.ts";
import type { Plan } from "../planner/plan.ts";
import type { Catalog } from "../storage/schema.ts";
import type { Snapshot } from "../storage/snapshot.ts";
import type { Store } from "../storage/store.ts";
import { MsqlError } from "../types/error.ts";
import type { Batch } from "../types/vector.ts";

export class Session {
  rowsRead = 0;
  rowsWritten = 0;

  constructor(
    readonly store: Store,
    readonly budget: Budget,
    private readonly parameters: Parameters,
    private readonly range?: RowRange,
  ) {}

  async currentCatalog(): Promise<Catalog> {
    return (await this.store.snapshot([])).catalog;
  }

  /**
   * Binds against the catalog last seen, and reads the tables that this names
   * together with the catalog. That is one round trip unless it has changed.
   */
  async bind<Bound>(
    bind: (binder: StatementBinder) => Bound,
    parameters: Parameters = this.parameters,
  ): Promise<{ bound: Bound; snapshot: Snapshot; binder: StatementBinder }> {
    const { store } = this;
    const now = Date.now() * 1000;
    while (true) {
      this.budget.check();
      const { catalog } = store;
      const binder = new StatementBinder({ catalog, parameters, now });
      let bound: Bound;
      try {
        bound = bind(binder);
      } catch (error) {
        if (error instanceof NotLoaded) {
          await error.load();
          continue;
        }
        const mayBeStale = error instanceof MsqlError &&
          await this.currentCatalog() !== catalog;
        if (mayBeStale) continue;
        throw error;
      }
      const snapshot = await store.snapshot([...binder.tables]);
      if (snapshot.catalog === catalog) return { bound, snapshot, binder };
    }
  }

  /** Optimises a query. Reading `batches` runs it; each holds its columns in order. */
  prepare(
    query: BoundQuery,
    snapshot: Snapshot,
    profile?: Profile,
  ): { plan: Plan; execution: Execution; batches: AsyncIterable<Batch> } {
    const plan = optimise(query.plan, (t) => snapshot.table(t).rowCount);
    const execution = new Execution(snapshot, this.budget, this.range, profile);
    return { plan, execution, batches: this.#drive(execution, plan, query) };
  }

  async *#drive(
    execution: Execution,
    plan: Plan,
    { columns }: BoundQuery,
  ): AsyncGenerator<Batch> {
    const { usedBytes } = this.budget;
    try {
      for (const item of execution.source(plan, columns).read(NO_OUTER)) {
        if (!isPause(item)) yield item;
        else if (item) await item;
      }
    } finally {
      for (const { rows } of execution.scans.values()) this.rowsRead += rows;
      // Hash tables and subquery results are kept to the end of the statement.
      this.budget.usedBytes = usedBytes;
    }
  }
}

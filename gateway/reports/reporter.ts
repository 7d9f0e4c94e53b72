import { nameOf, removeBookmarksExcept } from "../../src/storage/bookmark.ts";
import type { Table } from "../../src/storage/schema.ts";
import { Bell } from "../bell.ts";
import type { ReportConfig } from "../config/reports.ts";
import type { Outbox } from "../outbox/outbox.ts";
import { follow, runIncrementally } from "./incremental.ts";
import { runPeriodically } from "./periodic.ts";
import { Report, type ReportContext } from "./report.ts";

interface Job {
  readonly report: Report;
  /** As it was at the start. Only its name lasts. */
  readonly table: Table | undefined;
  readonly arrived: Bell;
}

/** Runs each report in a loop of its own, so that none waits for another. */
export class Reporter {
  private constructor(private readonly jobs: readonly Job[]) {}

  /** Call it before any input runs: it keeps retention off unreported rows. */
  static async open(
    configs: readonly ReportConfig[],
    context: ReportContext,
    outbox: Outbox,
  ): Promise<Reporter> {
    const { db } = context, jobs: Job[] = [];
    for (const config of configs) {
      const report = await Report.open(
        config,
        context,
        outbox.lane(config.name),
      );
      const table = config.on ? await db.table(config.on) : undefined;
      if (table) await follow(report, table);
      jobs.push({ report, table, arrived: new Bell() });
    }
    const followers = configs.filter(({ on }) => on).map(({ name }) => name);
    await removeBookmarksExcept(db.store.kv, followers);
    return new Reporter(jobs);
  }

  get dropped(): number {
    return this.jobs.reduce(
      (sum, { report }) => sum + report.cursor.dropped,
      0,
    );
  }

  get failing(): string[] {
    return this.jobs.filter(({ report }) => report.failing)
      .map(({ report }) => report.config.name);
  }

  rowsArrived(table: Table): void {
    for (const job of this.jobs) {
      if (job.table && nameOf(job.table) === nameOf(table)) job.arrived.ring();
    }
  }

  /**
   * Runs until the context's signal aborts. Periodic reports begin after
   * `inputsCaughtUp`, or the windows that they missed would be found empty.
   */
  async run(inputsCaughtUp: Promise<unknown>): Promise<void> {
    await Promise.all(this.jobs.map(async ({ report, table, arrived }) => {
      if (table) return await runIncrementally(report, arrived);
      await inputsCaughtUp;
      await runPeriodically(report, report.config.schedule!);
    }));
  }
}

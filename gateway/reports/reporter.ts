import type { Table } from "../../src/storage/schema.ts";
import { Bell } from "../bell.ts";
import type { ReportConfig } from "../config/config.ts";
import type { Outbox } from "../outbox/outbox.ts";
import { runIncrementally } from "./incremental.ts";
import { runPeriodically } from "./periodic.ts";
import { Report, type ReportContext } from "./report.ts";
import { every } from "./schedule.ts";

interface Job {
  readonly report: Report;
  readonly table: Table | undefined;
  readonly arrived: Bell;
}

/** Runs each report in a loop of its own, so that none waits for another. */
export class Reporter {
  private constructor(private readonly jobs: readonly Job[]) {}

  static async open(
    configs: readonly ReportConfig[],
    context: ReportContext,
    outbox: Outbox,
  ): Promise<Reporter> {
    const jobs: Job[] = [];
    for (const config of configs) {
      jobs.push({
        report: await Report.open(config, context, outbox.lane(config.name)),
        table: config.on ? await context.db.table(config.on) : undefined,
        arrived: new Bell(),
      });
    }
    return new Reporter(jobs);
  }

  get dropped(): number {
    return this.jobs
      .reduce((sum, { report }) => sum + (report.cursor?.dropped ?? 0), 0);
  }

  get failing(): string[] {
    return this.jobs.filter(({ report }) => report.failing)
      .map(({ report }) => report.config.name);
  }

  rowsArrived({ id }: Table): void {
    for (const job of this.jobs) if (job.table?.id === id) job.arrived.ring();
  }

  /**
   * Runs until the context's signal aborts. Periodic reports begin after
   * `inputsCaughtUp`, or the windows that they missed would be found empty.
   */
  async run(inputsCaughtUp: Promise<unknown>): Promise<void> {
    await Promise.all(this.jobs.map(async ({ report, table, arrived }) => {
      const { everyMs } = report.config;
      const schedule = everyMs === undefined ? undefined : every(everyMs);
      if (table) {
        return await runIncrementally(report, table, arrived, schedule);
      }
      await inputsCaughtUp;
      await runPeriodically(report, schedule!);
    }));
  }
}

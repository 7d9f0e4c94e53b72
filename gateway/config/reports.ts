import { type MsqlError, quoted } from "../../src/types/error.ts";
import { cron } from "../reports/cron.ts";
import { every, type Schedule } from "../reports/schedule.ts";
import type { Settings } from "./schema.ts";
import type { ConfigSource } from "./source.ts";

export interface ReportConfig {
  readonly name: string;
  readonly sql: string;
  /** The table that an incremental report follows. */
  readonly on?: string;
  /** Only an incremental report can do without. */
  readonly schedule?: Schedule;
  readonly delayMs: number;
  readonly compress: boolean;
}

type Written = Settings["report"][number];

export async function reportsOf(
  source: ConfigSource,
  settings: Settings,
): Promise<ReportConfig[]> {
  const reports: ReportConfig[] = [];
  for (const [index, written] of settings.report.entries()) {
    const { name, sql, on, delay, compress = settings.compress } = written;
    if (
      reports.some((other) => other.name.toLowerCase() === name.toLowerCase())
    ) {
      const reason = `two reports are named ${quoted(name)}`;
      throw source.fault(["report", index, "name"], reason);
    }
    const schedule = await scheduleOf(source, index, written);
    if (on === undefined && !schedule) {
      throw source.fault(
        ["report", index],
        `the report ${quoted(name)} would never run`,
        'add every = "1min", or on = "TABLE" to run it as rows arrive',
      );
    }
    if (on !== undefined && delay !== undefined) {
      throw source.fault(
        ["report", index, "delay"],
        "report.delay is only for periodic reports",
        "remove it: a report with `on` sees every row, however late",
      );
    }
    reports.push({ name, sql, on, schedule, delayMs: delay ?? 0, compress });
  }
  return reports;
}

async function scheduleOf(
  source: ConfigSource,
  index: number,
  { every: periodMs, cron: pattern, timezone }: Written,
): Promise<Schedule | undefined> {
  const fault = (key: string, reason: string, hint?: string): MsqlError =>
    source.fault(["report", index, key], `report.${key} ${reason}`, hint);
  if (pattern === undefined) {
    if (timezone !== undefined) throw fault("timezone", "is only for cron");
    return periodMs === undefined ? undefined : every(periodMs);
  }
  if (periodMs !== undefined) throw fault("cron", "cannot go with every");
  if (timezone !== undefined && !isTimezone(timezone)) {
    const hint = 'use an IANA name, such as "Europe/Berlin"';
    throw fault("timezone", `${quoted(timezone)} is unknown`, hint);
  }
  return await source.blame(
    ["report", index, "cron"],
    "report.cron is wrong",
    () => cron(pattern, timezone),
  );
}

function isTimezone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat("en", { timeZone });
    return true;
  } catch {
    return false;
  }
}

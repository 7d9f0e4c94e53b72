/** The first level of every topic, unless another is configured. */
export const DEFAULT_PREFIX = "msql";

/** A report's name is both a topic level and the name of a table. */
export const REPORT_NAME = /^[A-Za-z_][\w-]{0,63}$/;

/** One topic level. `all` and `reply` are kept for queries across a fleet. */
export const GATEWAY_ID = /^(?!(all|reply)$)[\p{L}\p{M}\p{N}_.:@-]{1,64}$/u;

/** One or more topic levels, with no wildcard. */
export const PREFIX = /^(?=.{1,128}$)[\w.:@-]+(\/[\w.:@-]+)*$/;

/** Who sent a report, and which of its reports it is. */
export interface ReportAddress {
  readonly gateway: string;
  readonly report: string;
}

export function reportTopic(prefix: string, address: ReportAddress): string {
  return `${prefix}/${address.gateway}/report/${address.report}`;
}

export function statusTopic(prefix: string, gateway: string): string {
  return `${prefix}/${gateway}/status`;
}

/** Matches every report of every gateway. */
export function reportFilter(prefix: string): string {
  return reportTopic(prefix, { gateway: "+", report: "+" });
}

/** Where one gateway, or else every one, is asked a query. */
export function queryTopic(prefix: string, gateway = "all"): string {
  return `${prefix}/${gateway}/query`;
}

/** A gateway answers only on topics that begin with this. */
export function replyPrefix(prefix: string): string {
  return `${prefix}/reply/`;
}

/** The gateway whose status topic this is, if it is one. */
export function parseStatusTopic(
  prefix: string,
  topic: string,
): string | undefined {
  const [gateway = ""] = topic.slice(prefix.length + 1).split("/");
  const valid = GATEWAY_ID.test(gateway) &&
    statusTopic(prefix, gateway) === topic;
  return valid ? gateway : undefined;
}

/** The inverse of `reportTopic`, for the topics that a gateway can send. */
export function parseReportTopic(
  prefix: string,
  topic: string,
): ReportAddress | undefined {
  const [gateway = "", , report = ""] = topic.slice(prefix.length + 1)
    .split("/");
  const address = { gateway, report };
  const valid = GATEWAY_ID.test(gateway) && REPORT_NAME.test(report) &&
    reportTopic(prefix, address) === topic;
  return valid ? address : undefined;
}

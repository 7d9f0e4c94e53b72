import { decodeReport, type Report } from "../../src/protocol/report.ts";
import {
  decodeStatus,
  type ReceivedStatus,
} from "../../src/protocol/status.ts";
import {
  parseReportTopic,
  parseStatusTopic,
  type ReportAddress,
} from "../../src/protocol/topics.ts";
import { MsqlError } from "../../src/types/error.ts";

/** A message from a gateway's topic, however it came here. */
export interface Delivery {
  readonly topic: string;
  readonly payload: Uint8Array;
}

export interface ReportMessage {
  readonly address: ReportAddress;
  readonly report: Report;
}

export interface StatusMessage {
  readonly gateway: string;
  /** `null` when the retained status has been cleared. */
  readonly status: ReceivedStatus | null;
}

export type Message = ReportMessage | StatusMessage;

/** The sender is taken from the topic, which the broker's access rules guard. */
export function decodeMessage(
  prefix: string,
  { topic, payload }: Delivery,
): Message {
  const address = parseReportTopic(prefix, topic);
  if (address) return { address, report: decodeReport(payload) };
  const gateway = parseStatusTopic(prefix, topic);
  if (gateway) {
    return {
      gateway,
      status: payload.length > 0 ? decodeStatus(payload) : null,
    };
  }
  const reason = "the topic has no valid gateway id and report name";
  throw new MsqlError("invalid_input", reason);
}

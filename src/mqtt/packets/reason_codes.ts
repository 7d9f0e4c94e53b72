import { quoted } from "../../types/error.ts";
import { MqttError } from "../error.ts";

/** The codes (§2.4) that the client itself sends. */
export const Reason = {
  normal: 0x00,
  disconnectWithWill: 0x04,
  unspecifiedError: 0x80,
  malformedPacket: 0x81,
  protocolError: 0x82,
  receiveMaximumExceeded: 0x93,
  topicAliasInvalid: 0x94,
  packetTooLarge: 0x95,
  qosNotSupported: 0x9b,
} as const;

const DESCRIPTIONS: Readonly<Record<number, string>> = {
  0x00: "success",
  0x01: "granted QoS 1",
  0x02: "granted QoS 2",
  0x10: "no matching subscribers",
  0x11: "no subscription existed",
  0x80: "unspecified error",
  0x81: "malformed packet",
  0x82: "protocol error",
  0x83: "implementation specific error",
  0x84: "unsupported protocol version",
  0x85: "client identifier not valid",
  0x86: "bad user name or password",
  0x87: "not authorized",
  0x88: "server unavailable",
  0x89: "server busy",
  0x8a: "banned",
  0x8b: "server shutting down",
  0x8c: "bad authentication method",
  0x8d: "keep alive timeout",
  0x8e: "session taken over",
  0x8f: "topic filter invalid",
  0x90: "topic name invalid",
  0x91: "packet identifier in use",
  0x92: "packet identifier not found",
  0x93: "receive maximum exceeded",
  0x94: "topic alias invalid",
  0x95: "packet too large",
  0x96: "message rate too high",
  0x97: "quota exceeded",
  0x98: "administrative action",
  0x99: "payload format invalid",
  0x9a: "retain not supported",
  0x9b: "QoS not supported",
  0x9c: "use another server",
  0x9d: "server moved",
  0x9e: "shared subscriptions not supported",
  0x9f: "connection rate exceeded",
  0xa0: "maximum connect time",
  0xa1: "subscription identifiers not supported",
  0xa2: "wildcard subscriptions not supported",
};

export function isRefusal(reasonCode: number): boolean {
  return reasonCode >= 0x80;
}

/** A reason code in words, with the broker's own words made safe to log. */
export function describeReason(code: number, reasonString?: string): string {
  const words = DESCRIPTIONS[code] ?? `reason code 0x${code.toString(16)}`;
  return reasonString ? `${words} (${quoted(reasonString)})` : words;
}

export function malformedPacket(fault: string): MqttError {
  return new MqttError(
    "malformed_packet",
    `the broker sent a malformed packet: ${fault}`,
    { reasonCode: Reason.malformedPacket },
  );
}

export function protocolError(
  culprit: string,
  reasonCode: number = Reason.protocolError,
): MqttError {
  return new MqttError("protocol_error", `the broker sent ${culprit}`, {
    reasonCode,
  });
}

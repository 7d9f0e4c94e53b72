import { quoted } from "../../types/error.ts";
import { MqttError } from "../error.ts";

/** Every reason code (§2.4), by name. */
export const ReasonCode = {
  success: 0x00,
  grantedQoS1: 0x01,
  grantedQoS2: 0x02,
  disconnectWithWillMessage: 0x04,
  noMatchingSubscribers: 0x10,
  noSubscriptionExisted: 0x11,
  continueAuthentication: 0x18,
  reauthenticate: 0x19,
  unspecifiedError: 0x80,
  malformedPacket: 0x81,
  protocolError: 0x82,
  implementationSpecificError: 0x83,
  unsupportedProtocolVersion: 0x84,
  clientIdentifierNotValid: 0x85,
  badUserNameOrPassword: 0x86,
  notAuthorized: 0x87,
  serverUnavailable: 0x88,
  serverBusy: 0x89,
  banned: 0x8a,
  serverShuttingDown: 0x8b,
  badAuthenticationMethod: 0x8c,
  keepAliveTimeout: 0x8d,
  sessionTakenOver: 0x8e,
  topicFilterInvalid: 0x8f,
  topicNameInvalid: 0x90,
  packetIdentifierInUse: 0x91,
  packetIdentifierNotFound: 0x92,
  receiveMaximumExceeded: 0x93,
  topicAliasInvalid: 0x94,
  packetTooLarge: 0x95,
  messageRateTooHigh: 0x96,
  quotaExceeded: 0x97,
  administrativeAction: 0x98,
  payloadFormatInvalid: 0x99,
  retainNotSupported: 0x9a,
  qosNotSupported: 0x9b,
  useAnotherServer: 0x9c,
  serverMoved: 0x9d,
  sharedSubscriptionsNotSupported: 0x9e,
  connectionRateExceeded: 0x9f,
  maximumConnectTime: 0xa0,
  subscriptionIdentifiersNotSupported: 0xa1,
  wildcardSubscriptionsNotSupported: 0xa2,
} as const;

// A name is its description: `grantedQoS1` reads "granted QoS 1".
const DESCRIPTIONS = new Map<number, string>(
  Object.entries(ReasonCode).map(([name, code]) => [
    code,
    name.match(/QoS|qos|\d|[A-Z]?[a-z]+/g)!.join(" ").toLowerCase()
      .replace("qos", "QoS"),
  ]),
);

/** The codes that may answer a PUBLISH. */
export const PUBLISH_ANSWERS: readonly number[] = [
  0,
  0x10,
  0x80,
  0x83,
  0x87,
  0x90,
  0x91,
  0x97,
  0x99,
];

// deno-fmt-ignore
const ALLOWED = {
  puback: PUBLISH_ANSWERS,
  pubrec: PUBLISH_ANSWERS,
  pubrel: [0, 0x92],
  pubcomp: [0, 0x92],
  suback: [0, 1, 2, 0x80, 0x83, 0x87, 0x8f, 0x91, 0x97, 0x9e, 0xa1, 0xa2],
  unsuback: [0, 0x11, 0x80, 0x83, 0x87, 0x8f, 0x91],
  auth: [0, 0x18],
  disconnect: [
    0, 0x80, 0x81, 0x82, 0x83, 0x87, 0x89, 0x8b, 0x8c, 0x8d, 0x8e, 0x8f, 0x90,
    0x93, 0x94, 0x95, 0x96, 0x97, 0x98, 0x99, 0x9a, 0x9b, 0x9c, 0x9d, 0x9e,
    0x9f, 0xa0, 0xa1, 0xa2,
  ],
};

/** Refuses a code that a broker may not put in this kind of packet. */
export function checkReason(type: keyof typeof ALLOWED, code: number): number {
  if (ALLOWED[type].includes(code)) return code;
  const packet = type.toUpperCase();
  throw malformedPacket(`the code 0x${code.toString(16)} in a ${packet}`);
}

export function isRefusal(reasonCode: number): boolean {
  return reasonCode >= 0x80;
}

/** A reason code in words, with the broker's own words made safe to log. */
export function describeReason(code: number, reasonString?: string): string {
  const words = DESCRIPTIONS.get(code) ?? `reason code 0x${code.toString(16)}`;
  return reasonString ? `${words} (${quoted(reasonString)})` : words;
}

export function malformedPacket(fault: string): MqttError {
  return new MqttError(
    "malformed_packet",
    `the broker sent a malformed packet: ${fault}`,
    { reasonCode: ReasonCode.malformedPacket },
  );
}

export function protocolError(
  culprit: string,
  reasonCode: number = ReasonCode.protocolError,
): MqttError {
  return new MqttError("protocol_error", `the broker sent ${culprit}`, {
    reasonCode,
  });
}

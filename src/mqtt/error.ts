import type { ReplyProperties } from "./packets/types.ts";

/** Why a call or a connection failed. Programs may rely on these names. */
export type MqttErrorCode =
  // The call is wrong, whatever the broker.
  | "invalid_argument"
  | "invalid_topic"
  | "unsupported"
  // The broker's limits rule the call out.
  | "packet_too_large"
  | "qos_not_supported"
  | "retain_not_available"
  | "topic_alias_maximum_reached"
  | "wildcard_subscription_not_available"
  | "subscription_identifier_not_available"
  | "shared_subscription_not_available"
  // The call was given up.
  | "queue_full"
  | "message_expired"
  | "not_connected"
  | "aborted"
  // Why there is no connection.
  | "lookup_failed"
  | "tls_failed"
  | "websocket_failed"
  | "connect_failed"
  | "connect_timeout"
  | "connection_refused"
  | "access_denied"
  | "authentication_failed"
  | "connection_lost"
  | "server_disconnect"
  | "keep_alive_timeout"
  | "no_reply"
  | "malformed_packet"
  | "protocol_error"
  // Warnings.
  | "session_expired"
  | "resubscribe_failed"
  | "messages_dropped";

/** What an error can say beyond its code and message. */
export interface MqttErrorDetails {
  /** The MQTT reason code that was received or sent. */
  reasonCode?: number;
  /** Another broker, which this one points to. */
  serverReference?: string;
  /** Those of the CONNACK or DISCONNECT by which the broker said no. */
  properties?: ReplyProperties;
  /** The failure underneath. */
  cause?: unknown;
}

/** Every failure of the MQTT client. */
export class MqttError extends Error {
  /** Always `MqttError`. */
  override readonly name = "MqttError";
  /** The kind of failure. */
  readonly code: MqttErrorCode;
  /** The MQTT reason code that was received or sent, if any. */
  readonly reasonCode: number | undefined;
  /** Another broker, which this one points to. It is not followed. */
  readonly serverReference: string | undefined;
  /** Those of the CONNACK or DISCONNECT by which the broker said no. */
  readonly properties: ReplyProperties | undefined;

  /** Makes an error from a lower-case message with no full stop. */
  constructor(
    code: MqttErrorCode,
    message: string,
    details: MqttErrorDetails = {},
  ) {
    const { cause } = details;
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.reasonCode = details.reasonCode;
    this.serverReference = details.serverReference;
    this.properties = details.properties;
  }
}

/** Passes our own errors through, and explains any other as `context`. */
export function toMqttError(
  cause: unknown,
  code: MqttErrorCode,
  context: string,
): MqttError {
  if (cause instanceof MqttError) return cause;
  const detail = cause instanceof Error ? cause.message : String(cause);
  return new MqttError(code, `${context}: ${detail}`, { cause });
}

import { checkFunction, invalidArgument } from "./checks.ts";
import type { MqttError } from "./error.ts";
import type {
  ConnackProperties,
  ServerDisconnectProperties,
} from "./packets/types.ts";

/** A step of opening a transport. */
export interface StepEvent {
  /** The broker, without its credentials. */
  readonly broker: string;
  /** Why the step failed, if it did. */
  readonly error?: Error;
}

/** Hooks, each optional. No event holds a password, a payload or authentication data. */
export interface MqttLogger {
  /** A host name was looked up. */
  lookup?(event: StepEvent & { addresses?: readonly string[] }): void;
  /** A TCP connection was tried. */
  tcpConnect?(event: StepEvent & { address?: string }): void;
  /** A TLS handshake ended. */
  tlsHandshake?(event: StepEvent): void;
  /** A WebSocket handshake ended. */
  webSocketHandshake?(event: StepEvent): void;
  /** The broker accepted or refused a connection. */
  connack?(
    event: {
      broker: string;
      reasonCode: number;
      sessionPresent: boolean;
      properties: ConnackProperties;
    },
  ): void;
  /** The broker sent DISCONNECT. */
  serverDisconnect?(
    event: { reasonCode: number; properties: ServerDisconnectProperties },
  ): void;
  /** The client sends DISCONNECT, when told to or over a fault. */
  clientDisconnect?(event: { reasonCode: number; reason: string }): void;
  /** An attempt or a connection failed, other than by the broker saying no. */
  transportError?(event: { error: MqttError }): void;
  /** The client waits before it tries again. */
  backoff?(event: { delayMs: number; attempt: number }): void;
  /** Unanswered calls are sent again on a new connection. */
  resend?(event: { count: number }): void;
  /** Messages, subscriptions or a session were lost: a `warning` event. */
  drop?(event: { error: MqttError }): void;
}

export type Hook = keyof MqttLogger;
export type EventOf<H extends Hook> = Parameters<Required<MqttLogger>[H]>[0];

/** Tells the logger, if there is one with this hook. */
export type Log = <H extends Hook>(hook: H, event: EventOf<H>) => void;

export const HOOKS: readonly Hook[] = [
  "lookup",
  "tcpConnect",
  "tlsHandshake",
  "webSocketHandshake",
  "connack",
  "serverDisconnect",
  "clientDisconnect",
  "transportError",
  "backoff",
  "resend",
  "drop",
];

/** Hooks run later and their failures are ignored, so none can upset the client. */
export function toLog(logger: MqttLogger = {}): Log {
  if (typeof logger !== "object" || logger === null) {
    throw invalidArgument("logger must be an object");
  }
  for (const hook of HOOKS) {
    if (logger[hook] !== undefined) {
      checkFunction(`logger.${hook}`, logger[hook]);
    }
  }
  return (hook, event) => {
    if (!logger[hook]) return;
    Promise.resolve().then(() => logger[hook]?.(event as never)).catch(
      () => {},
    );
  };
}

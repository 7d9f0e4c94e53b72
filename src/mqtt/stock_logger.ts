import { invalidArgument } from "./checks.ts";
import {
  type EventOf,
  type Hook,
  HOOKS,
  type MqttLogger,
  type StepEvent,
} from "./logger.ts";
import { describeReason, isRefusal } from "./packets/reason_codes.ts";

/** How much the stock logger says. Each level includes those before it. */
export type LogLevel = "error" | "warning" | "info" | "debug";

const LEVELS: readonly LogLevel[] = ["error", "warning", "info", "debug"];

/** What could break a line, drive a terminal, or reorder the text on show. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

type Line = [level: LogLevel, text: string, details?: object];

const LINES: { [H in Hook]: (event: EventOf<H>) => Line } = {
  lookup: (event) => step("name lookup", event, event.addresses?.join(", ")),
  tcpConnect: (event) => step("TCP connect", event, event.address),
  tlsHandshake: (event) => step("TLS handshake", event),
  webSocketHandshake: (event) => step("WebSocket handshake", event),
  connack({ broker, reasonCode, sessionPresent, properties }): Line {
    const reason = describeReason(reasonCode, properties.reasonString);
    const session = sessionPresent ? "resumed" : "new";
    return reasonCode !== 0
      ? ["error", `${broker} refused the connection: ${reason}`, properties]
      : [
        "info",
        `${broker} accepted the connection, ${session} session`,
        properties,
      ];
  },
  serverDisconnect({ reasonCode, properties }): Line {
    const reason = describeReason(reasonCode, properties.reasonString);
    return ["warning", `the broker disconnected: ${reason}`, properties];
  },
  clientDisconnect: (
    { reasonCode, reason },
  ) => [isRefusal(reasonCode) ? "warning" : "info", `disconnecting: ${reason}`],
  transportError: ({ error }) => ["error", error.message],
  backoff: (
    { delayMs, attempt },
  ) => ["info", `attempt ${attempt + 1} follows in ${delayMs} ms`],
  resend: ({ count }) => ["info", `unanswered calls to resend: ${count}`],
  drop: ({ error }) => ["warning", error.message],
};

/** A logger that writes a line for each event to stderr, or to `write`. */
export function stockLogger(
  level: LogLevel = "info",
  write: (line: string) => void = (line) => console.error("%s", line),
): MqttLogger {
  if (!LEVELS.includes(level)) {
    throw invalidArgument(`the log level must be one of ${LEVELS.join(", ")}`);
  }
  const hookFor = (hook: Hook) => (event: never): void => {
    const [severity, text, details] = LINES[hook](event);
    if (LEVELS.indexOf(severity) > LEVELS.indexOf(level)) return;
    const extra = details && level === "debug"
      ? ` ${JSON.stringify(details)}`
      : "";
    write(`mqtt ${severity}: ${(text + extra).replace(UNSAFE, escaped)}`);
  };
  return Object.fromEntries(HOOKS.map((hook) => [hook, hookFor(hook)]));
}

function step(
  name: string,
  { broker, error }: StepEvent,
  result = "done",
): Line {
  // A failure that ends the attempt is told again, as an error.
  return ["debug", `${name} for ${broker}: ${error?.message ?? result}`];
}

function escaped(character: string): string {
  return `\\u{${character.codePointAt(0)!.toString(16)}}`;
}

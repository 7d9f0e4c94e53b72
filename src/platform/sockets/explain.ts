import { MqttError } from "../../mqtt/error.ts";
import type { BrokerAddress } from "../../mqtt/link/broker_address.ts";
import type { Dial, Transport } from "../../mqtt/link/transport.ts";

const UNTRUSTED = "its certificate is not from a trusted CA; give the CA as ca";

/** By the runtime's error code. The first match counts. */
const TLS_FAULTS: readonly (readonly [RegExp, string])[] = [
  [/ALERT_CERTIFICATE_REQUIRED/, "it requires a client certificate"],
  [
    /ALERT_(\w*CERTIFICATE|UNKNOWN_CA|ACCESS_DENIED)/,
    "it refused the client certificate",
  ],
  [
    /ALERT_HANDSHAKE_FAILURE/,
    "it refused the handshake; it may require a client certificate",
  ],
  [/WRONG_VERSION_NUMBER/, "its answer is not TLS; check the scheme and port"],
  [/CERT_HAS_EXPIRED/, "its certificate has expired, or the clock is wrong"],
  [/CERT_NOT_YET_VALID/, "its certificate is not valid yet; check the clock"],
  // Deno 2.9 gives this one code for both causes.
  [
    /UNABLE_TO_VERIFY_LEAF/,
    "its certificate has expired or is not from a trusted CA; check its dates, the clock and ca",
  ],
  [/SELF_SIGNED|UNABLE_TO_GET_ISSUER|CERT_UNTRUSTED/, UNTRUSTED],
];

/** What a port that hangs up at once most likely wants instead. */
const HANG_UP_HINTS: Readonly<Record<string, string>> = {
  mqtt: "if that port takes TLS or WebSocket, write mqtts://, ws:// or wss://",
  mqtts: "that port may not take TLS, or may require a client certificate",
  ws: "if that port takes TLS or bare MQTT, write wss:// or mqtt://",
  wss:
    "that port may not take TLS or WebSocket, or may require a client certificate",
};

const TLS_ALERT = 0x15;
const H_OF_HTTP = 0x48;

/**
 * Says in a user's terms why an attempt failed. That lasts until the broker's
 * first byte, since TLS 1.3 refuses a client only after the handshake.
 */
export function explained(dial: Dial): Dial {
  return async (broker, signal, onLayer): Promise<Transport> => {
    let answered = false;
    const fail = (cause: unknown): never => {
      throw answered ? cause : explain(cause, broker);
    };
    const transport = await dial(broker, signal, onLayer).catch(fail);
    const checkFirst = (bytes: Uint8Array | null): Uint8Array => {
      if (!bytes) throw hungUp(broker);
      answered = true;
      if (bytes[0] === TLS_ALERT) throw speaks(broker, "TLS", "mqtts");
      if (bytes[0] === H_OF_HTTP) {
        throw speaks(broker, "HTTP", broker.scheme === "mqtt" ? "ws" : "wss");
      }
      return bytes;
    };
    return {
      read: () =>
        answered ? transport.read() : transport.read().then(checkFirst, fail),
      write: (bytes) =>
        answered ? transport.write(bytes) : transport.write(bytes).catch(fail),
      close: () => transport.close(),
    };
  };
}

function explain(cause: unknown, broker: BrokerAddress): unknown {
  if (cause instanceof MqttError || !(cause instanceof Error)) return cause;
  const code = String((cause as { code?: unknown }).code);
  if (code === "ECONNRESET" || code === "EPIPE") return hungUp(broker, cause);
  const fault = tlsFault(code, cause.message);
  if (!fault) return cause;
  const message = `TLS with ${broker.label} failed: ${fault}`;
  return new MqttError("tls_failed", message, { cause });
}

function tlsFault(code: string, message: string): string | undefined {
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") {
    const names = message.replace(/^.*?altnames: /, "").replace(/: $/, "");
    return `its certificate is for another name (${names})`;
  }
  return TLS_FAULTS.find(([codes]) => codes.test(code))?.[1] ??
    (/SSL|TLS|CERT/.test(code) ? message : undefined);
}

function hungUp({ label, scheme }: BrokerAddress, cause?: Error): MqttError {
  const message = `${label} hung up without an answer; ${
    HANG_UP_HINTS[scheme]
  }`;
  return new MqttError("connect_failed", message, { cause });
}

function speaks(
  { label }: BrokerAddress,
  protocol: string,
  scheme: string,
): MqttError {
  const message = `${label} answered in ${protocol}; try ${scheme}://`;
  return new MqttError("connect_failed", message);
}

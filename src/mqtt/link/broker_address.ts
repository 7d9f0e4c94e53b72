import { quoted } from "../../types/error.ts";
import { invalidArgument } from "../checks.ts";
import { MqttError } from "../error.ts";

/** One entry of the broker list. */
export interface BrokerAddress {
  /** `mqtt`, `mqtts`, `ws` or `wss`. */
  readonly scheme: string;
  /** A name or an IP address, without brackets. */
  readonly host: string;
  /** The one address of `host` to try, once it has been looked up. */
  readonly ip?: string;
  /** The port, given or usual for the scheme. */
  readonly port: number;
  /** The address with its path, but no credentials or query: safe to show. */
  readonly label: string;
  /** A WebSocket's `?…`, which may hold a token; else empty. */
  readonly query: string;
  /** The user name in the URL, if any. */
  readonly username: string | undefined;
  /** The password in the URL, if any. */
  readonly password: string | undefined;
}

const DEFAULT_PORTS = new Map([
  ["mqtt", 1883],
  ["mqtts", 8883],
  ["ws", 80],
  ["wss", 443],
]);

export function usesTls({ scheme }: BrokerAddress): boolean {
  return scheme === "mqtts" || scheme === "wss";
}

/** Reads a list of `[scheme://][user:password@]host[:port][/path]`. */
export function parseBrokers(
  list: unknown,
  schemes: readonly string[],
  tls?: object,
): BrokerAddress[] {
  // A comma before an @ in the same entry belongs to a password.
  const entries = typeof list === "string" ? list.split(/,(?![^@/]*@)/) : list;
  if (
    !Array.isArray(entries) || entries.length === 0 ||
    entries.some((entry) => typeof entry !== "string")
  ) {
    throw invalidArgument(
      'brokers must list at least one address, such as "mqtt://127.0.0.1:1883"',
    );
  }
  const brokers = entries.map((entry) => parseBroker(entry.trim(), schemes));
  const expectsTls = Object.values(tls ?? {}).some(Boolean);
  if (!expectsTls || brokers.some(usesTls)) return brokers;
  throw invalidArgument(
    "TLS settings are given, but no broker would use them; write mqtts:// or wss://",
  );
}

function parseBroker(entry: string, schemes: readonly string[]): BrokerAddress {
  const url = URL.parse(entry.includes("://") ? entry : `mqtt://${entry}`);
  const scheme = url?.protocol.slice(0, -1) ?? "";
  const defaultPort = DEFAULT_PORTS.get(scheme);
  if (!url || !defaultPort) throw badAddress(entry);
  if (!schemes.includes(scheme)) {
    throw new MqttError(
      "unsupported",
      `${scheme}:// is not supported; use ${schemes.join(":// or ")}://`,
    );
  }
  const port = Number(url.port || defaultPort);
  const path = url.pathname === "/" ? "" : url.pathname;
  const rest = path + url.search;
  // An @ there means that a password with a / or ? in it was taken for a path.
  const hasExtras = url.hash ||
    (scheme.startsWith("ws") ? rest.includes("@") : rest);
  if (!/^([\w.-]+|\[.+\])$/.test(url.hostname) || port === 0 || hasExtras) {
    throw badAddress(entry);
  }
  return {
    scheme,
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port,
    label: `${scheme}://${url.hostname}:${port}${path}`,
    query: url.search,
    username: decodeCredential(url.username, entry),
    password: decodeCredential(url.password, entry),
  };
}

function decodeCredential(text: string, entry: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    throw badAddress(entry);
  }
}

function badAddress(entry: string): MqttError {
  // Whatever might be a password is hidden, even where the @ was forgotten.
  const shown = entry.replace(/^(\w+:\/\/)?.*@/s, "$1…@")
    .replace(/(\?|:(?!\/\/|\d*$)).*/s, "$1…");
  const hint = entry.includes("@") ? ", with credentials percent-encoded" : "";
  return invalidArgument(
    `${
      quoted(shown)
    } is not a broker address; write mqtt://host:port, mqtts://host:port, or ws:// or wss://host:port/path${hint}`,
  );
}

import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { checkKeys, invalidArgument } from "../../mqtt/checks.ts";
import type { TlsOptions } from "../../mqtt/link/transport.ts";

/** Several times the size of a full bundle of public CAs. */
const LARGEST_PEM = 1024 * 1024;

const BEGIN = "-----BEGIN CERTIFICATE-----";
const END = "-----END CERTIFICATE-----";

/**
 * Refuses now what would fail every attempt, and returns the PEM in the form
 * that the runtime reads. No message quotes it, since it may be a key.
 */
export function checkTls(tls: TlsOptions): TlsOptions {
  checkKeys("tls", tls, ["ca", "cert", "key", "serverName"]);
  const { ca, cert, key, serverName } = tls;
  if (
    serverName !== undefined &&
    (typeof serverName !== "string" || !/^[\w.:-]{1,253}$/.test(serverName))
  ) {
    throw invalidArgument("tls.serverName must be a host name");
  }
  const trust = {
    ca: ca === undefined ? undefined : readCertificates("ca", ca).join("\n"),
    serverName,
  };
  if (cert === undefined && key === undefined) return trust;
  if (key === undefined) throw invalidArgument("tls.cert needs its key");
  if (cert === undefined) throw invalidArgument("tls.key needs its cert");
  const chain = readCertificates("cert", cert);
  const privateKey = readKey(key);
  if (!chain[0]!.checkPrivateKey(privateKey)) {
    throw invalidArgument("tls.key does not belong to the certificate");
  }
  return {
    ...trust,
    cert: chain.join("\n"),
    key: privateKey.export({ type: "pkcs8", format: "pem" }).toString(),
  };
}

function readCertificates(name: string, value: unknown): X509Certificate[] {
  const blocks = checkPem(name, value).split(BEGIN).slice(1);
  if (blocks.length === 0) {
    throw invalidArgument(`tls.${name} holds no PEM certificate (${BEGIN})`);
  }
  return blocks.map((block, index) => {
    try {
      return new X509Certificate(BEGIN + block.split(END)[0] + END);
    } catch {
      throw invalidArgument(
        `tls.${name} is damaged: certificate ${index + 1} cannot be read`,
      );
    }
  });
}

function readKey(value: unknown): KeyObject {
  const text = checkPem("key", value);
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(text)) {
    throw invalidArgument("tls.key has a passphrase; decrypt it first");
  }
  // The file may also hold the certificate, or the curve's parameters.
  const block = /-----BEGIN (\w+ )?PRIVATE KEY-----[^-]*-----END [\w ]+-----/;
  try {
    return createPrivateKey(block.exec(text)?.[0] ?? "");
  } catch {
    throw invalidArgument("tls.key holds no readable PEM private key");
  }
}

function checkPem(name: string, value: unknown): string {
  if (typeof value !== "string") {
    throw invalidArgument(`tls.${name} must be PEM text, as a string`);
  }
  if (value.length <= LARGEST_PEM) return value;
  throw invalidArgument(`tls.${name} is over 1 MiB`);
}

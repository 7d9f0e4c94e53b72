// Bytes as text, and back.
import { decodeHex, encodeHex } from "@std/encoding/hex";
import { packBytes, unpackBytes } from "../../types/bytes.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { checkValueLength } from "../../types/limits.ts";
import type { Value } from "../../types/value.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import { library } from "../library.ts";
import { forTextAndBytes, type Scalar } from "./arguments.ts";

const hashing = library(() => import("node:crypto"));

function toHex(bytes: string): string {
  checkValueLength(bytes.length * 2);
  return encodeHex(unpackBytes(bytes));
}

function fromHex(text: string): string {
  if (text.length % 2 === 0 && !/[^0-9a-f]/i.test(text)) {
    return packBytes(decodeHex(text));
  }
  throw new MsqlError("invalid_value", "Invalid hex string", {
    hint: `${quoted(text)} must be pairs of the digits 0-9 and a-f`,
  });
}

// `btoa` and `atob` work on the very form that bytes have in the engine.
function toBase64(bytes: string): string {
  checkValueLength(Math.ceil(bytes.length / 3) * 4);
  return btoa(bytes);
}

function fromBase64(text: string): string {
  const digits = text.slice(0, -2) + text.slice(-2).replace(/=+$/, "");
  if (text.length % 4 === 0 && !/[^A-Za-z0-9+/]/.test(digits)) {
    return atob(text);
  }
  throw new MsqlError("invalid_value", "Invalid base64 string", {
    hint: `${quoted(text)} must be fours of A-Z a-z 0-9 + /, padded with =`,
  });
}

function digest(algorithm: string): Scalar[] {
  return forTextAndBytes((type) => [{
    parameters: [type],
    returns: "str",
    implement() {
      const { createHash } = hashing();
      const encoding = type === "str" ? "utf8" : "latin1";
      return (value: Value) =>
        createHash(algorithm).update(value as string, encoding).digest("hex");
    },
  }]);
}

export const ENCODING: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    name: "HEX_ENCODE",
    description: "Spells each byte as two hexadecimal digits, in lower case.",
    example: ["SELECT HEX_ENCODE(x'C0FFEE')", "'c0ffee'"],
    signatures: [overload(["bstr"], "str", toHex)],
  },
  {
    kind: "scalar",
    name: "HEX_DECODE",
    description: "Reads pairs of hexadecimal digits, in either case, as bytes.",
    example: ["SELECT HEX_DECODE('C0ffee')", "x'c0ffee'"],
    signatures: [overload(["str"], "bstr", fromHex)],
  },
  {
    kind: "scalar",
    name: "BASE64_ENCODE",
    description: "Spells bytes in padded base64, on one line.",
    example: ["SELECT BASE64_ENCODE(x'c0ff')", "'wP8='"],
    signatures: [overload(["bstr"], "str", toBase64)],
  },
  {
    kind: "scalar",
    name: "BASE64_DECODE",
    description: "Reads padded base64, with no white space in it, as bytes.",
    example: ["SELECT BASE64_DECODE('wP8=')", "x'c0ff'"],
    signatures: [overload(["str"], "bstr", fromBase64)],
  },
  {
    kind: "scalar",
    name: "MD5",
    description:
      "The MD5 digest of bytes, or of text in UTF-8, as 32 hexadecimal digits.",
    example: ["SELECT LEFT(MD5('ZG-1234'), 8)", "'c1657d0c'"],
    signatures: digest("md5"),
  },
  {
    kind: "scalar",
    name: "SHA256",
    description:
      "The SHA-256 digest of bytes, or of text in UTF-8, as 64 hexadecimal digits.",
    example: ["SELECT LEFT(SHA256('ZG-1234'), 8)", "'b8235dfc'"],
    signatures: digest("sha256"),
  },
];

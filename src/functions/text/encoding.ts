// Bytes as text, and back.
import { decodeHex, encodeHex } from "@std/encoding/hex";
import { packBytes, unpackBytes } from "../../types/bytes.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { checkValueLength } from "../../types/limits.ts";
import { overload, type ScalarFunction } from "../declaration.ts";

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
];

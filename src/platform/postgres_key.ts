// Keys as bytes that sort as the keys do, and are as long as Deno KV's.
import { Buffer } from "node:buffer";
import type { Key } from "../storage/kv.ts";
import { MsqlError } from "../types/error.ts";

/** Then UTF-8, in which a zero is followed by `HIGHEST`, then a zero. */
const STRING = 0x02;
/** Then a big-endian double, with bits flipped so that it sorts. */
const NUMBER = 0x21;
const NUMBER_BYTES = 8;
/** No part begins with this. */
const HIGHEST = 0xff;
const SIGN = 0x80;

/** Follows every key, so no range reaches it. */
export const FORMAT_KEY: Buffer = Buffer.of(HIGHEST);

export function encodeKey(key: Key): Buffer {
  const bytes: number[] = [];
  for (const part of key) {
    if (typeof part === "number") {
      const double = Buffer.alloc(NUMBER_BYTES);
      double.writeDoubleBE(part);
      bytes.push(NUMBER, ...flip(double, double[0]! >= SIGN));
    } else {
      bytes.push(STRING);
      for (const byte of Buffer.from(part)) {
        bytes.push(byte);
        if (byte === 0) bytes.push(HIGHEST);
      }
      bytes.push(0);
    }
  }
  return Buffer.from(bytes);
}

/** Follows every key that extends `prefix`, and precedes the next that does not. */
export function encodeEnd(prefix: Key): Buffer {
  return Buffer.concat([encodeKey(prefix), Buffer.of(HIGHEST)]);
}

export function decodeKey(bytes: Uint8Array): Key {
  const key: (string | number)[] = [];
  for (let at = 0; at < bytes.length;) {
    const tag = bytes[at++];
    if (tag === NUMBER && at + NUMBER_BYTES <= bytes.length) {
      const double = Buffer.from(bytes.subarray(at, at += NUMBER_BYTES));
      key.push(flip(double, double[0]! < SIGN).readDoubleBE());
    } else if (tag === STRING) {
      const text: number[] = [];
      while (bytes[at] !== 0 || bytes[at + 1] === HIGHEST) {
        if (at >= bytes.length) throw foreignKey();
        text.push(bytes[at]!);
        at += bytes[at] === 0 ? 2 : 1;
      }
      at++;
      key.push(Buffer.from(text).toString());
    } else throw foreignKey();
  }
  return key;
}

function flip(double: Buffer, isNegative: boolean): Buffer {
  if (isNegative) double.forEach((byte, i) => double[i] = ~byte);
  else double[0]! ^= SIGN;
  return double;
}

function foreignKey(): MsqlError {
  return new MsqlError(
    "corrupt_data",
    "the table msql_kv holds a key that msql did not write",
  );
}

import type { Entry, Key, KvStore, Mutation } from "../storage/kv.ts";
import { MsqlError } from "../types/error.ts";

const FORMAT = 1;

/** A write that sets its key, so that a transaction can carry it too. */
export interface RecordWrite extends Mutation {
  readonly value: Uint8Array;
}

/** Each end of the protocol keeps its state as small, versioned JSON records. */
export function recordWrite<T>(key: Key, data: T): RecordWrite {
  const text = JSON.stringify({ format: FORMAT, data });
  return { key, value: new TextEncoder().encode(text) };
}

export async function readRecord<T>(
  kv: KvStore,
  key: Key,
): Promise<T | undefined> {
  const [entry] = await kv.getMany([key]);
  return entry ? recordOf<T>(entry) : undefined;
}

export function recordOf<T>({ key, value }: Entry): T {
  const { format, data } = parse(key, value);
  if (format !== FORMAT) {
    throw new MsqlError(
      "unsupported_format",
      `the ${key[0]}'s state has format ${format}, and this msql reads ` +
        `format ${FORMAT}`,
      { hint: "upgrade msql" },
    );
  }
  return data as T;
}

/** A random id, made on first use, that lasts as long as the database. */
export async function lastingId(kv: KvStore, key: Key): Promise<string> {
  while (true) {
    const id = await readRecord<string>(kv, key);
    if (id) return id;
    const fresh = recordWrite(key, crypto.randomUUID());
    await kv.commit([{ key, version: null }], [fresh]);
  }
}

function parse(key: Key, value: Uint8Array): Record<string, unknown> {
  try {
    return { ...JSON.parse(new TextDecoder().decode(value)) };
  } catch (cause) {
    throw new MsqlError("corrupt_data", `${key.join("/")} is damaged`, {
      cause,
    });
  }
}

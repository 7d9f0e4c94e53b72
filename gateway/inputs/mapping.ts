import type { Table } from "../../src/storage/schema.ts";
import { familyOf } from "../../src/types/data_type.ts";
import type { Field, Steps } from "../config/fields.ts";
import type { InputConfig } from "../config/inputs.ts";
import { timeOf } from "./times.ts";

type Fields = Record<string, unknown>;

/** What is known of a reading beside its own content. */
export interface Envelope {
  readonly topic?: string;
  /** In Unix milliseconds. */
  readonly arrival: number;
}

interface Target {
  readonly name: string;
  readonly isTime: boolean;
}

/** Makes one input's readings into records whose fields are all columns. */
export class Mapping {
  /** In lower case. */
  readonly columns: ReadonlySet<string>;
  /** Whether a reading may be a bare value, such as `21.5` or `ON`. */
  readonly takesBareValues: boolean;
  readonly #input: InputConfig;
  readonly #times: ReadonlySet<string>;
  readonly #mapped: readonly (Target & { fields: readonly Field[] })[];
  readonly #mappedNames: ReadonlySet<string>;
  /** The top-level fields that the mapping reads. */
  readonly #used = new Set<string>();
  readonly #needsContent: boolean;
  /** The last reading's fields, and those that are columns. Most have the same. */
  #shape: readonly string[] = [];
  #direct: readonly Target[] = [];

  constructor(
    input: InputConfig,
    { columns }: Table,
    private readonly onStray: (field: string) => void,
  ) {
    const lower = ({ name }: { name: string }): string => name.toLowerCase();
    this.#input = input;
    this.columns = new Set(columns.map(lower));
    this.#times = new Set(
      columns.filter(({ type }) => familyOf(type) === "instant").map(lower),
    );
    this.#mapped = [...input.columns]
      .map(([name, fields]) => ({ ...this.#targetOf(name), fields }));
    this.#mappedNames = new Set(this.#mapped.map(lower));
    const paths = this.#mapped.flatMap(({ fields }) => fields)
      .flatMap((field) => field.from === "payload" ? [field.steps] : []);
    for (const [first] of paths) this.#used.add(String(first).toLowerCase());
    this.takesBareValues = paths.some(([first]) => typeof first !== "string");
    this.#needsContent = paths.length > 0 ||
      this.#mapped.length < columns.length;
  }

  /** `undefined` if nothing in the reading belongs to any column. */
  recordOf(reading: unknown, envelope: Envelope): Fields | undefined {
    const { timeUnit } = this.#input;
    const record: Fields = {};
    let hasContent = false;
    if (isObject(reading)) {
      for (const { name, isTime } of this.#directFields(reading)) {
        record[name] = isTime ? timeOf(reading[name], timeUnit) : reading[name];
        hasContent = true;
      }
    }
    for (const { name, isTime, fields } of this.#mapped) {
      for (const field of fields) {
        const value = valueOf(field, reading, envelope);
        if (value === undefined) continue;
        record[name] = isTime ? timeOf(value, timeUnit) : value;
        hasContent ||= field.from === "payload";
        if (value !== null) break;
      }
    }
    return hasContent || !this.#needsContent ? record : undefined;
  }

  #directFields(reading: Fields): readonly Target[] {
    const names = Object.keys(reading), last = this.#shape;
    if (names.length === last.length && names.every((n, i) => n === last[i])) {
      return this.#direct;
    }
    this.#shape = names;
    return this.#direct = names.flatMap((name) => {
      const folded = name.toLowerCase();
      if (this.#mappedNames.has(folded)) return [];
      if (this.columns.has(folded)) return this.#targetOf(name);
      if (!this.#used.has(folded) && !this.takesBareValues) this.onStray(name);
      return [];
    });
  }

  #targetOf(name: string): Target {
    return { name, isTime: this.#times.has(name.toLowerCase()) };
  }
}

export function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A parsed value as JSON again, with its long integers intact. */
export function jsonOf(value: unknown): string {
  const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
  return JSON.stringify(
    value,
    (_, inner) => typeof inner === "bigint" ? rawJSON(String(inner)) : inner,
  );
}

function valueOf(field: Field, reading: unknown, envelope: Envelope): unknown {
  switch (field.from) {
    case "arrival":
      return new Date(envelope.arrival);
    case "topic":
      return field.level === undefined
        ? envelope.topic
        : envelope.topic?.split("/")[field.level];
    case "payload": {
      const isWhole = field.steps.length === 0 && isObject(reading);
      return isWhole ? jsonOf(reading) : follow(field.steps, reading);
    }
  }
}

function follow(steps: Steps, value: unknown): unknown {
  for (const step of steps) {
    if (typeof step === "number") {
      value = Array.isArray(value) ? value[step] : undefined;
    } else {
      value = isObject(value) ? fieldNamed(step, value) : undefined;
    }
  }
  return value;
}

function fieldNamed(name: string, fields: Fields): unknown {
  if (Object.hasOwn(fields, name)) return fields[name];
  const folded = name.toLowerCase();
  const found = Object.keys(fields).find((key) => key.toLowerCase() === folded);
  return found === undefined ? undefined : fields[found];
}

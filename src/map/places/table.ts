// Reads the rows that pack.ts wrote.
import type { Sections } from "../layer.ts";
import { type Field, FIELDS, type Shape } from "./feature.ts";
import { Lists } from "./lists.ts";

export interface Place {
  country: string | null;
  city: string | null;
  area: string | null;
  PLZ: string | null;
  street: string | null;
  house_no: string | null;
  POI: string | null;
  type: string | null;
  formatted_address: string | null;
  shape: Shape;
}

/** Follows each of a label's names in `wordsOfLabel`. */
export const END_OF_NAME = -1;

const COLUMNS = Object.fromEntries(
  FIELDS.map((field, i) => [field, i]),
) as Record<Field, number>;
const decoder = new TextDecoder();
const CACHED_TEXTS = 50_000;

export class Table {
  readonly rows: Int32Array;
  readonly shapes: Lists;
  readonly #bytes: Uint8Array;
  readonly #starts: Int32Array;
  readonly #texts = new Map<number, string>();

  constructor(sections: Sections) {
    this.rows = sections.rows as Int32Array;
    this.shapes = new Lists(sections, "shapes");
    this.#bytes = sections.texts as Uint8Array;
    this.#starts = sections["texts.starts"] as Int32Array;
  }

  /** Zero for none. */
  label(row: number, field: Field): number {
    return this.rows[row * FIELDS.length + COLUMNS[field]]!;
  }

  text(label: number): string | null {
    if (label === 0) return null;
    let text = this.#texts.get(label);
    if (text === undefined) {
      if (this.#texts.size === CACHED_TEXTS) this.#texts.clear();
      text = decoder.decode(
        this.#bytes.subarray(this.#starts[label], this.#starts[label + 1]),
      );
      this.#texts.set(label, text);
    }
    return text;
  }

  /** The place in a row, with the name and type of the one in `named`. */
  place(row: number, named = row, shape = shapeOf(this.shapes.at(row))): Place {
    const text = (field: Field, from = row): string | null =>
      this.text(this.label(from, field));
    const place: Place = {
      country: text("country"),
      city: text("city"),
      area: text("area"),
      PLZ: text("PLZ"),
      street: text("street"),
      house_no: text("house_no"),
      POI: text("POI", named),
      type: text("type", named),
      formatted_address: null,
      shape,
    };
    place.formatted_address = formatted(place);
    return place;
  }
}

function formatted(
  { POI, street, house_no, PLZ, city, type }: Place,
): string | null {
  const address = joined(street, " ", house_no);
  if (POI && street) {
    return POI === address
      ? joined(POI, ", ", joined(PLZ, " ", city))
      : `${POI}, ${address}`;
  }
  if (POI === city && POI) return POI;
  return joined(POI ?? address, ", ", joined(PLZ, " ", city)) ?? type;
}

function joined(
  first: string | null,
  between: string,
  second: string | null,
): string | null {
  return first && second ? first + between + second : first ?? second;
}

export function shapeOf(stored: Int32Array): Shape {
  if (stored.length === 2) return [[stored]];
  const shape: Shape = [];
  for (let at = 0; at < stored.length;) {
    const length = stored[at++]!;
    if (length < 0) shape.push([]);
    shape.at(-1)!.push(stored.subarray(at, at += Math.abs(length)));
  }
  return shape;
}

// Ranks rows by how well their fields account for a term's words.
import { type Field, FIELDS } from "./feature.ts";
import type { Lists } from "./lists.ts";
import { END_OF_NAME, type Table } from "./table.ts";
import { fold } from "./words.ts";

/** For one word of a term: the map's words that it may mean, each with a likeness up to 1. */
export type Meanings = ReadonlyMap<number, number>;

// What a word earns in each field: when the term has the whole name, and when only a part.
const WORTH: Record<Field, readonly [whole: number, part: number]> = {
  type: [11, 3],
  POI: [10.5, 6],
  street: [10, 6],
  house_no: [10, 4],
  city: [9, 3],
  postTown: [9, 3],
  PLZ: [8, 2],
  area: [8, 3],
  also: [7, 2],
  country: [7, 1],
};
const OUT_OF_ORDER = 0.93;
const OTHER_NAME = 0.98;
// These only part rows that are otherwise equal.
const CONFIRMED = 0.1;
const AS_SPELT = 0.05;

interface Fit {
  /** A bit for each of the term's words that it uses. */
  readonly used: number;
  readonly whole: boolean;
  /** About the number of those words. */
  readonly value: number;
}
const NO_FIT: Fit = { used: 0, whole: false, value: 0 };

export class Scorer {
  readonly #fits = new Map<number, Fit>();
  readonly #spellings = new Map<number, number>();
  readonly #all: number;
  readonly #typed: string;
  readonly #folded: string;

  constructor(
    private readonly table: Table,
    private readonly wordsOfLabel: Lists,
    /** For each label, a bit for each of the term's words that it has. */
    private readonly hits: Int32Array,
    private readonly meanings: readonly Meanings[],
    term: string,
  ) {
    this.#all = 2 ** meanings.length - 1;
    this.#typed = spaced(term);
    this.#folded = spaced(fold(term));
  }

  /** Each word counts once, and the field that earns most takes its words first. */
  score(row: number): number {
    const label = (field: Field): number => this.table.label(row, field);
    const open = FIELDS.filter((field) => this.hits[label(field)]);
    let score = this.#tieBreak(row, open);
    for (let free = this.#all; free;) {
      let best = NO_FIT, most = 0, taken = -1;
      open.forEach((field, i) => {
        const fit = this.#fit(label(field), free);
        const earned = fit.value * WORTH[field][fit.whole ? 0 : 1];
        if (earned > most) [best, most, taken] = [fit, earned, i];
      });
      if (taken < 0) break;
      score += most;
      free &= ~best.used;
      open.splice(taken, 1);
    }
    return score;
  }

  #tieBreak(row: number, matched: readonly Field[]): number {
    const label = (field: Field): number => this.table.label(row, field);
    const unasked = (field: Field): boolean =>
      label(field) !== 0 && !matched.includes(field);
    let score = 0;
    for (const field of ["POI", "street", "house_no", "type"] as const) {
      if (!matched.includes(field)) continue;
      score += CONFIRMED;
      if (this.#fit(label(field), this.#all).whole) {
        score += CONFIRMED + this.#spelling(label(field));
      }
    }
    if (matched.includes("city")) score += this.#spelling(label("city"));
    // An address means the house before the shops in it. Otherwise a name is a merit.
    if (unasked("POI")) {
      score += matched.includes("house_no") ? -CONFIRMED : CONFIRMED;
    }
    // A municipality's villages may each have the same street.
    if (unasked("postTown") && matched.includes("city")) score -= CONFIRMED;
    return score;
  }

  /** Parts `Ilica` from `Ilića`, and `Au` from `Aue`. */
  #spelling(label: number): number {
    let bonus = this.#spellings.get(label);
    if (bonus === undefined) {
      const text = this.table.text(label)!;
      bonus = AS_SPELT *
        (Number(this.#typed.includes(spaced(text))) +
          Number(this.#folded.includes(spaced(fold(text)))));
      this.#spellings.set(label, bonus);
    }
    return bonus;
  }

  /** The best of a label's names. */
  #fit(label: number, free: number): Fit {
    free &= this.hits[label]!;
    if (!free) return NO_FIT;
    const key = label * (this.#all + 1) + free;
    let best = this.#fits.get(key);
    if (best) return best;
    best = NO_FIT;
    const words = this.wordsOfLabel.at(label);
    const worthOf = ({ value, whole }: Fit): number =>
      whole ? 2 * value : value;
    for (let start = 0, end; start < words.length; start = end + 1) {
      end = words.indexOf(END_OF_NAME, start);
      const fit = this.#fitName(
        words.subarray(start, end),
        free,
        start ? OTHER_NAME : 1,
      );
      if (worthOf(fit) > worthOf(best)) best = fit;
    }
    this.#fits.set(key, best);
    return best;
  }

  #fitName(name: Int32Array, free: number, weight: number): Fit {
    const { meanings } = this;
    const means = (at: number, word: number): boolean =>
      (free >> at & 1) === 1 && meanings[at]!.has(word);
    const run = meanings.findIndex((_, first) =>
      name.every((word, i) => means(first + i, word))
    );
    let used = 0, count = 0, value = 0;
    name.forEach((word, i) => {
      const at = run >= 0
        ? run + i
        : meanings.findIndex((_, at) => !(used >> at & 1) && means(at, word));
      if (at < 0) return;
      used |= 1 << at;
      count++;
      value += meanings[at]!.get(word)!;
    });
    value *= weight * (run < 0 ? OUT_OF_ORDER : 1) *
      (0.7 + 0.3 * count / name.length);
    return { used, whole: count === name.length, value };
  }
}

/** With one space on each side of each word, so that only whole words compare. `3/1` is one. */
function spaced(text: string): string {
  return ` ${text} `.normalize().toLowerCase().replace(
    /[^\p{L}\p{M}\p{N}/]+/gu,
    " ",
  );
}

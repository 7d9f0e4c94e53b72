// Finds the rows that have every word of a term.
import { bisect } from "../bisect.ts";
import { MsqlError } from "../../types/error.ts";
import type { Sections } from "../layer.ts";
import { FIELDS, type Kind, KINDS } from "./feature.ts";
import { Lists } from "./lists.ts";
import { type Meanings, Scorer } from "./score.ts";
import type { Table } from "./table.ts";
import { Vocabulary } from "./vocabulary.ts";
import { synonymsOf, wordsOf } from "./words.ts";

const MOST_RESULTS = 100;
const MOST_CHARACTERS = 300;
// Each is a bit in a mask.
const MOST_WORDS = 30;
// A term that matches more is too vague for the order to matter much.
const MOST_RANKED = 5000;
const MOST_COMPLETIONS = 500;
const SHORTEST_PREFIX = 2;
const SHORTEST_WITH_TYPO = 4;
const LIKENESS = { exact: 1, synonym: 0.95, prefix: 0.75, typo: 0.7 };

export class Search {
  readonly #vocabulary: Vocabulary;
  readonly #labelsOfWord: Lists;
  readonly #wordsOfLabel: Lists;
  readonly #rowsOfLabel: Lists;
  readonly #kinds: Int32Array;
  #hits: Int32Array | undefined;

  constructor(sections: Sections, private readonly table: Table) {
    this.#vocabulary = new Vocabulary(new Lists(sections, "words"));
    this.#labelsOfWord = new Lists(sections, "labelsOfWord");
    this.#wordsOfLabel = new Lists(sections, "wordsOfLabel");
    this.#rowsOfLabel = new Lists(sections, "rowsOfLabel");
    this.#kinds = sections.kinds as Int32Array;
  }

  /** Best first. */
  rows(kind: Kind, term: string): number[] {
    if (term.length > MOST_CHARACTERS) {
      throw tooLong(term.length, MOST_CHARACTERS, "characters");
    }
    const words = wordsOf(term);
    if (words.length > MOST_WORDS) {
      throw tooLong(words.length, MOST_WORDS, "words");
    }
    if (words.length === 0) return [];
    const exact = this.#ranked(
      kind,
      term,
      words.map((word) => this.#meanings(word, false)),
    );
    return exact.length ? exact : this.#ranked(
      kind,
      term,
      words.map((word) => this.#meanings(word, true)),
    );
  }

  #meanings(word: string, loosely: boolean): Meanings {
    const vocabulary = this.#vocabulary;
    const meanings = new Map<number, number>();
    const add = (ids: number[], likeness: number): void =>
      ids.forEach((id) => meanings.set(id, likeness));
    // House 12 is no guess for house 13 or 120.
    if (loosely && !/^\p{N}/u.test(word)) {
      if (word.length >= SHORTEST_WITH_TYPO) {
        add(vocabulary.oneTypoFrom(word), LIKENESS.typo);
      }
      if (word.length >= SHORTEST_PREFIX) {
        add(vocabulary.startingWith(word, MOST_COMPLETIONS), LIKENESS.prefix);
      }
    }
    for (const synonym of synonymsOf(word)) {
      add(vocabulary.exactly(synonym), LIKENESS.synonym);
    }
    add(vocabulary.exactly(word), LIKENESS.exact);
    return new Map([...meanings].sort((a, b) => b[1] - a[1]));
  }

  #ranked(kind: Kind, term: string, meanings: readonly Meanings[]): number[] {
    if (meanings.some(({ size }) => size === 0)) return [];
    const hits = this.#hits ??= new Int32Array(this.#rowsOfLabel.length);
    const { starts } = this.#rowsOfLabel;
    const found = meanings.map((words, i) => {
      const labels: number[] = [];
      let rows = 0;
      for (const word of words.keys()) {
        for (const label of this.#labelsOfWord.at(word)) {
          if (hits[label]! >> i & 1) continue;
          hits[label]! |= 1 << i;
          labels.push(label);
          rows += starts[label + 1]! - starts[label]!;
        }
      }
      return { labels, rows };
    });
    try {
      const rarest = found.reduce((a, b) => b.rows < a.rows ? b : a);
      const scorer = new Scorer(
        this.table,
        this.#wordsOfLabel,
        hits,
        meanings,
        term,
      );
      return [
        ...this.#matches(kind, rarest.labels, hits, 2 ** meanings.length - 1),
      ]
        .map((row) => ({ row, score: scorer.score(row) }))
        .sort((a, b) => b.score - a.score || a.row - b.row)
        .slice(0, MOST_RESULTS).map(({ row }) => row);
    } finally {
      for (const { labels } of found) {
        for (const label of labels) hits[label] = 0;
      }
    }
  }

  #matches(
    kind: Kind,
    labels: readonly number[],
    hits: Int32Array,
    all: number,
  ): Set<number> {
    const first = this.#kinds[KINDS.indexOf(kind)]!,
      end = this.#kinds[KINDS.indexOf(kind) + 1]!;
    const { items, starts } = this.#rowsOfLabel;
    const { rows } = this.table;
    const matches = new Set<number>();
    for (const label of labels) {
      const stop = starts[label + 1]!;
      // A town's thousands of houses must leave room for the places that are named after it.
      const most = Math.min(matches.size + MOST_RANKED / 2, MOST_RANKED);
      let at = bisect(starts[label]!, stop, (at) => items[at]! >= first);
      for (; at < stop && items[at]! < end && matches.size < most; at++) {
        let has = 0;
        for (let i = 0; i < FIELDS.length; i++) {
          has |= hits[rows[items[at]! * FIELDS.length + i]!]!;
        }
        if (has === all) matches.add(items[at]!);
      }
      if (matches.size === MOST_RANKED) break;
    }
    return matches;
  }
}

function tooLong(count: number, most: number, unit: string): MsqlError {
  return new MsqlError(
    "limit_exceeded",
    `a search term may have ${most} ${unit}, but this one has ${count}`,
  );
}

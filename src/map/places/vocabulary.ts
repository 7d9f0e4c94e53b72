import { bisect } from "../bisect.ts";
import type { Lists } from "./lists.ts";

/** The words from `low` up to `high`, which share their first `depth` letters. */
type Branch = readonly [low: number, high: number, depth: number];

/** The map's words in order, walked as a trie. A word's id is its place. */
export class Vocabulary {
  readonly #root: Branch;

  constructor(private readonly words: Lists) {
    this.#root = [0, words.length, 0];
  }

  /** The word's id, if the map has it. */
  exactly(word: string): number[] {
    return this.#ending(this.#root, word);
  }

  startingWith(prefix: string, most: number): number[] {
    const [low, high] = this.#follow(this.#root, prefix);
    return Array.from(
      { length: Math.min(high - low, most) },
      (_, i) => low + i,
    );
  }

  /** The words that differ by one letter added, dropped or changed, or by two swapped. */
  oneTypoFrom(word: string): number[] {
    const found: number[] = [];
    let branch = this.#root;
    for (let i = 0; i <= word.length && branch[0] < branch[1]; i++) {
      const rest = word.slice(i + 1);
      found.push(...this.#ending(branch, rest));
      if (rest) {
        found.push(...this.#ending(branch, rest[0]! + word[i] + rest.slice(1)));
      }
      for (let [low, high, depth] = branch; low < high;) {
        const child = this.#child([low, high, depth], this.#letter(low, depth));
        if (this.#letter(low, depth) >= 0) {
          found.push(
            ...this.#ending(child, rest),
            ...this.#ending(child, word.slice(i)),
          );
        }
        low = child[1];
      }
      branch = this.#follow(branch, word.charAt(i));
    }
    return found;
  }

  /** -1 past the word's end. */
  #letter(word: number, depth: number): number {
    const { items, starts } = this.words;
    const at = starts[word]! + depth;
    return at < starts[word + 1]! ? items[at]! : -1;
  }

  #child([low, high, depth]: Branch, letter: number): Branch {
    const first = bisect(
      low,
      high,
      (word) => this.#letter(word, depth) >= letter,
    );
    return [
      first,
      bisect(first, high, (word) => this.#letter(word, depth) > letter),
      depth + 1,
    ];
  }

  #follow(branch: Branch, letters: string): Branch {
    for (let i = 0; i < letters.length && branch[0] < branch[1]; i++) {
      branch = this.#child(branch, letters.charCodeAt(i));
    }
    return branch;
  }

  #ending(branch: Branch, letters: string): number[] {
    const [low, high, depth] = this.#follow(branch, letters);
    return low < high && this.#letter(low, depth) < 0 ? [low] : [];
  }
}

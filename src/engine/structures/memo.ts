import type { Value } from "../../types/value.ts";

/** Results by dictionary code, kept for as long as the dictionary is the same. */
export class Memo {
  #dictionary: readonly Value[] | undefined;
  #results: (Value | undefined)[] = [];

  over(dictionary: readonly Value[]): (Value | undefined)[] {
    if (dictionary !== this.#dictionary) {
      this.#dictionary = dictionary;
      this.#results = new Array(dictionary.length).fill(undefined);
    }
    return this.#results;
  }
}

import type { Value } from "../../types/value.ts";

/** Results by dictionary code, kept for as long as the dictionary is the same. */
export class Memo<Results> {
  #dictionary: readonly Value[] | undefined;
  #results: Results | undefined;

  constructor(private readonly blank: (length: number) => Results) {}

  over(dictionary: readonly Value[]): Results {
    if (dictionary !== this.#dictionary) {
      this.#dictionary = dictionary;
      this.#results = this.blank(dictionary.length);
    }
    return this.#results!;
  }
}

/** `undefined` where the value is not known yet. */
export function valueMemo(): Memo<(Value | undefined)[]> {
  return new Memo((length) => new Array(length).fill(undefined));
}

export const UNKNOWN_ID = -2;

export function idMemo(): Memo<Int32Array> {
  return new Memo((length) => new Int32Array(length).fill(UNKNOWN_ID));
}

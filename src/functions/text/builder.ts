import { checkValueLength } from "../../types/limits.ts";

const PARTS_IN_A_BLOCK = 4096;

/**
 * Makes one value from many parts, and refuses the part that makes it too long.
 * It joins as it goes: millions of short parts would outweigh the value.
 */
export class TextBuilder {
  #joined = "";
  #parts: string[] = [];
  #length = 0;

  add(part: string): this {
    checkValueLength(this.#length += part.length);
    if (this.#parts.push(part) === PARTS_IN_A_BLOCK) {
      this.#joined = this.finish();
      this.#parts = [];
    }
    return this;
  }

  finish(): string {
    return this.#joined + this.#parts.join("");
  }
}

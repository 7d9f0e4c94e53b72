/** Where decoded columns get their arrays, which need not be zeroed. */
export interface Arrays {
  integers(length: number): Int32Array;
  doubles(length: number): Float64Array;
}

export const NEW_ARRAYS: Arrays = {
  integers: (length) => new Int32Array(length),
  doubles: (length) => new Float64Array(length),
};

/**
 * Lends the same memory again after each `reclaim`. V8 lets about 100 MB of dead
 * arrays pile up before it frees any, which a scan larger than the cache would do.
 */
export class LentArrays implements Arrays {
  readonly #buffers: ArrayBuffer[] = [];
  #lent = 0;

  integers(length: number): Int32Array {
    return new Int32Array(this.#lend(4 * length), 0, length);
  }

  doubles(length: number): Float64Array {
    return new Float64Array(this.#lend(8 * length), 0, length);
  }

  reclaim(): void {
    this.#lent = 0;
  }

  #lend(bytes: number): ArrayBuffer {
    const index = this.#lent++, kept = this.#buffers[index];
    if (kept && kept.byteLength >= bytes) return kept;
    return this.#buffers[index] = new ArrayBuffer(bytes);
  }
}

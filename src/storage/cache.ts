interface Slot {
  readonly value: unknown;
  readonly bytes: number;
  usedAt: number;
}

const SLOT_BYTES = 256;
const MAX_REMEMBERED = 32_768;

/**
 * Decoded data under a byte budget. The least recently used goes first, but a
 * value that comes back only displaces those unused since it was last wanted.
 * So a repeated scan larger than the cache keeps hitting the part that fits.
 */
export class Cache {
  readonly budget: number;
  /** In order of use. */
  readonly #slots = new Map<string, Slot>();
  /** When keys that are no longer here were last wanted. */
  readonly #remembered = new Map<string, number>();
  #bytes = 0;
  #clock = 0;

  constructor(budget: number) {
    this.budget = budget;
  }

  /** The caller knows from the key what kind of value it put there. */
  get<T>(key: string): T | undefined {
    const slot = this.#slots.get(key);
    if (!slot) return undefined;
    slot.usedAt = ++this.#clock;
    this.#slots.delete(key);
    this.#slots.set(key, slot);
    return slot.value as T;
  }

  /**
   * Whether a value that a scan is about to decode should be `set`. One that is
   * wanted for the first time displaces nothing.
   */
  welcomes(key: string, bytes: number): boolean {
    const oldest = this.#slots.values().next().value;
    const isWelcome = this.#bytes + bytes + SLOT_BYTES <= this.budget ||
      (oldest !== undefined &&
        oldest.usedAt < (this.#remembered.get(key) ?? 0));
    if (!isWelcome) this.#remember(key, ++this.#clock);
    return isWelcome;
  }

  set(key: string, value: unknown, valueBytes: number): void {
    const wantedAt = this.#remembered.get(key) ?? Infinity;
    const slot = {
      value,
      bytes: valueBytes + SLOT_BYTES,
      usedAt: ++this.#clock,
    };
    this.delete(key);
    if (slot.bytes > this.budget) return;
    while (this.#bytes + slot.bytes > this.budget) {
      const [oldestKey, oldest] = this.#slots.entries().next().value!;
      if (oldest.usedAt > wantedAt) return this.#remember(key, slot.usedAt);
      this.delete(oldestKey);
      this.#remember(oldestKey, oldest.usedAt);
    }
    this.#slots.set(key, slot);
    this.#bytes += slot.bytes;
  }

  delete(key: string): void {
    this.#bytes -= this.#slots.get(key)?.bytes ?? 0;
    this.#slots.delete(key);
    this.#remembered.delete(key);
  }

  clear(): void {
    this.#slots.clear();
    this.#remembered.clear();
    this.#bytes = 0;
  }

  #remember(key: string, usedAt: number): void {
    this.#remembered.set(key, usedAt);
    if (this.#remembered.size > MAX_REMEMBERED) {
      this.#remembered.delete(this.#remembered.keys().next().value!);
    }
  }
}

/** One item of the browser's storage. Where that is barred or full, it lasts as long as the page. */
export class Stored {
  #value: string | null = null;

  constructor(
    private readonly area: "localStorage" | "sessionStorage",
    private readonly name: string,
  ) {
    this.#attempt((storage, key) => this.#value = storage.getItem(key));
  }

  get value(): string | null {
    return this.#value;
  }

  set value(value: string | null) {
    this.#value = value;
    this.#attempt((storage, key) =>
      value === null ? storage.removeItem(key) : storage.setItem(key, value)
    );
  }

  #attempt(action: (storage: Storage, key: string) => void): void {
    try {
      // Endpoints under different prefixes share an origin, and so its storage.
      action(globalThis[this.area], `msql ${location.pathname} ${this.name}`);
    } catch {
      // The copy in memory serves.
    }
  }
}

// What the adapters of the KV port have in common.
import { MsqlError } from "../types/error.ts";

const PATIENCE_MS = 10_000;
const MAX_PAUSE_MS = 20;

/** The calls under way on one store, so that closing can wait for them. */
export class Calls {
  readonly #translate: (cause: unknown, failure: string) => MsqlError;
  readonly #underWay = new Set<Promise<unknown>>();
  #closing: Promise<void> | undefined;

  constructor(translate: (cause: unknown, failure: string) => MsqlError) {
    this.#translate = translate;
  }

  read<T>(work: () => Promise<T>): Promise<T> {
    return this.#run("cannot read the database", work);
  }

  write<T>(work: () => Promise<T>): Promise<T> {
    return this.#run("cannot write to the database", work);
  }

  close(release: () => void | Promise<void>): Promise<void> {
    return this.#closing ??= Promise.allSettled(this.#underWay).then(release);
  }

  async #run<T>(failure: string, work: () => Promise<T>): Promise<T> {
    if (this.#closing) throw new MsqlError("closed", "the database is closed");
    const call = work();
    this.#underWay.add(call);
    try {
      return await call;
    } catch (error) {
      throw this.#translate(error, failure);
    } finally {
      this.#underWay.delete(call);
    }
  }
}

/** Tries `work` again after a random pause, for as long as its failure is a passing one. */
export async function retrying<T>(
  isPassing: (error: unknown, round: number) => boolean,
  work: () => Promise<T>,
): Promise<T> {
  const deadline = performance.now() + PATIENCE_MS;
  for (let round = 0;; round++) {
    try {
      return await work();
    } catch (error) {
      if (!isPassing(error, round) || performance.now() > deadline) throw error;
    }
    const ms = Math.random() * Math.min(2 ** round, MAX_PAUSE_MS);
    await new Promise((resolve) => setTimeout(resolve, ms));
  }
}

import { MqttError } from "./error.ts";

interface Watchers {
  readonly actions: Set<() => void>;
  readonly listener: () => void;
}

const watchersBySignal = new WeakMap<AbortSignal, Watchers>();

/**
 * Calls `action` on abort, and returns the way to stop watching. All calls on
 * one signal share a listener, since adding each would take linear time.
 */
export function onAbort(signal: AbortSignal, action: () => void): () => void {
  const { actions, listener } = watchersBySignal.get(signal) ?? watch(signal);
  actions.add(action);
  return () => {
    if (!actions.delete(action) || actions.size > 0) return;
    signal.removeEventListener("abort", listener);
    watchersBySignal.delete(signal);
  };
}

function watch(signal: AbortSignal): Watchers {
  const actions = new Set<() => void>();
  const listener = (): void => actions.forEach((action) => action());
  signal.addEventListener("abort", listener);
  watchersBySignal.set(signal, { actions, listener });
  return { actions, listener };
}

/** The failure of a call whose signal was aborted. */
export function abortError(signal: AbortSignal): MqttError {
  return new MqttError("aborted", "the call was aborted", {
    cause: signal.reason,
  });
}

/** The outcome of `work`, or `failure` as soon as `signal` aborts. */
export function unlessAborted<T>(
  work: Promise<T>,
  signal: AbortSignal | undefined,
  failure: (signal: AbortSignal) => unknown = abortError,
): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(failure(signal));
    if (signal.aborted) giveUp();
    work.then(resolve, reject).finally(onAbort(signal, giveUp));
  });
}

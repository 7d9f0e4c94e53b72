/** Stops the binder, which runs again once the library is there. */
export class NotLoaded extends Error {
  constructor(readonly load: () => Promise<void>) {
    super("a function's library is not loaded yet");
  }
}

/**
 * A heavy dependency that is loaded by the first statement that needs it. Call
 * the result in a signature's `implement`, never in a body.
 */
export function library<Module>(load: () => Promise<Module>): () => Module {
  let module: Module | undefined;
  return () => {
    if (module !== undefined) return module;
    throw new NotLoaded(async () => {
      module = await load();
    });
  };
}

/** Polls until `probe` returns something truthy, and returns that. */
export async function waitFor(what, probe, timeoutMs = 30_000) {
  const deadline = performance.now() + timeoutMs;
  while (true) {
    const found = await probe();
    if (found) return found;
    if (performance.now() > deadline) {
      throw new Error(`gave up waiting for ${what}`);
    }
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

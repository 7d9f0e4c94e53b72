// A map in a file.
import { checkHeader, HEADER_BYTES } from "./format.ts";
import { openSource, type Source } from "./source.ts";

function checked<T>(path: string, use: (file: Source) => T): T {
  using file = openSource(path, "the map");
  checkHeader(file.read(0, HEADER_BYTES), file.size, file.name);
  return use(file);
}

/** Refuses a missing, foreign or cut file, from its header alone. */
export function checkMapFile(path: string): void {
  checked(path, () => {});
}

export function readMapFile(path: string): Uint8Array {
  return checked(path, (file) => file.read(0, file.size));
}

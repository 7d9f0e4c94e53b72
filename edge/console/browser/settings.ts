import type { PageOptions } from "../options.ts";

export const OPTIONS: PageOptions = JSON.parse(
  document.body.dataset.options!,
);

/** Lets the editor add its styles. */
export const NONCE: string = document.querySelector<HTMLElement>("link[nonce]")!
  .nonce!;

/** A route's URL, under whatever prefix this script was served from. */
export function urlOf(path: string): string {
  return new URL(`../${path}`, import.meta.url).href;
}

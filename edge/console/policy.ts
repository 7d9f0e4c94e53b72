import { MsqlError } from "../../src/types/error.ts";

const TILE_ORIGIN = /^https?:\/\/[\w.-]+(:\d+)?(?=\/)/;

/** The page's Content-Security-Policy, given the nonce of the editor's styles. */
export function contentPolicy(tileUrl?: string): (nonce: string) => string {
  const tiles = tileUrl === undefined ? "" : ` ${tileOrigin(tileUrl)}`;
  return (nonce) =>
    [
      "default-src 'none'",
      "script-src 'self'",
      `style-src 'self' 'nonce-${nonce}'`,
      `img-src 'self'${tiles}`,
      "connect-src 'self'",
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
      // With no policy to make them, no text can ever be parsed as HTML.
      "require-trusted-types-for 'script'",
      "trusted-types 'none'",
    ].join("; ");
}

function tileOrigin(url: string): string {
  const origin = TILE_ORIGIN.exec(url)?.[0];
  const hasPlaces = ["{z}", "{x}", "{y}"].every((part) => url.includes(part));
  if (origin && hasPlaces) return origin;
  throw new MsqlError(
    "invalid_config",
    "the tile URL needs http or https, one host, and {z}, {x} and {y}",
    { hint: "write it like https://tiles.example.com/{z}/{x}/{y}.png" },
  );
}

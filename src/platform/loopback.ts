/** Whether a host name or address can only mean this machine. */
export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(hostname);
}

/**
 * Why a request that came in over loopback may still be a stranger's: a web
 * page can reach loopback through the user's browser, and so can a proxy.
 */
export function foreignTrait({ url, headers }: Request): string | undefined {
  const own = URL.parse(`http://${headers.get("Host") ?? new URL(url).host}`);
  if (!own || !isLoopback(own.hostname)) {
    return "the Host is not a loopback name";
  }
  if (headers.has("Origin") && headers.get("Origin") !== own.origin) {
    return "the request comes from another Origin";
  }
  if (headers.has("Forwarded") || headers.has("X-Forwarded-For")) {
    return "the request came through a proxy";
  }
}

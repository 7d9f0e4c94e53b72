import type { MiddlewareHandler } from "hono";
import { secureHeaders } from "hono/secure-headers";

/** HSTS is left to whatever ends TLS, which knows the domain. */
export const secureAll: MiddlewareHandler = secureHeaders({
  strictTransportSecurity: false,
  xFrameOptions: "DENY",
});

/** Stored data is never cached, and never run as a page. */
export const secureData: MiddlewareHandler = async (c, next) => {
  await next();
  c.res.headers.set("Cache-Control", "no-store");
  c.res.headers.set("Content-Security-Policy", "default-src 'none'; sandbox");
};

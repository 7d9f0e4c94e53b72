// What the gateway runs on, and with which flags, in both forms of the binary.

export const DENO_VERSION = "2.9.6";

export interface Target {
  readonly name: string;
  /** The npm package that holds its Deno, and the hash of that package. */
  readonly npm: string;
  readonly integrity: string;
}

export const TARGETS: readonly Target[] = [
  {
    name: "x86_64-unknown-linux-gnu",
    npm: "@deno/linux-x64-glibc",
    integrity:
      "sha512-3md4TKLCuzsLDmfOoC5KN7NAZaxSVkMgm64vg6foD00JBADCpYS2/5QqXfzgnP5ZQz3iLP9vBQJtEgc116OAoQ==",
  },
  {
    name: "aarch64-unknown-linux-gnu",
    npm: "@deno/linux-arm64-glibc",
    integrity:
      "sha512-poqhoH9B3nYloigEMPT5t8HY+wBeiuea1An5Q7fqgJzP0SYmWsoS/oUnWO/pEiA4ofzIBy1Elt/in58xKtxEoQ==",
  },
];

/** Keeps the young generation small, and collects dead buffers sooner. */
export const V8_FLAGS = "--v8-flags=--optimize-for-size";

/** Paths, hosts and variables come from the configuration, so none is named. */
export const RUN_FLAGS: readonly string[] = [
  "--allow-read",
  "--allow-write",
  "--allow-net",
  "--allow-env",
  "--allow-sys=statfs",
  "--no-prompt",
  "--unstable-kv",
  "--unstable-no-legacy-abort",
  V8_FLAGS,
];

// The one place that names the assertion library.
export { default as assert } from "node:assert/strict";

/** Facts that go with a log line. Never a secret. */
export type LogFields = Record<string, string | number | boolean | undefined>;

/** Where a long-running part says what it does. */
export type Log = (
  level: "info" | "warn" | "error",
  message: string,
  fields?: LogFields,
) => void;

/** Writes one line to stderr, with any odd text quoted so that it stays one. */
export const logToStderr: Log = (level, message, fields = {}) => {
  const facts = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}=${quoteIfOdd(String(value))}`);
  const line = `${new Date().toISOString()} ${level} ${message}${
    facts.join("")
  }`;
  console.error("%s", line.replace(/\p{Cc}/gu, "\ufffd"));
};

function quoteIfOdd(text: string): string {
  return /^[\w.:/@+-]+$/.test(text) ? text : JSON.stringify(text);
}

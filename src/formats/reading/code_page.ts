// Tells the code page of text that is not UTF-8, but only beyond doubt.
import { Buffer, isUtf8 } from "node:buffer";
import { quoted } from "../../types/error.ts";
import { type Chunks, latin1 } from "./chunks.ts";

const SAMPLE_LENGTH = 64 * 1024;
const SHOWN = ["windows-1252", "windows-1250", "windows-1251"];

// Below these, chardet takes one code page for another.
const LEAST_FOREIGN_BYTES = 64;
const LEAST_CONFIDENCE = 40;
const LEAST_LEAD = 2;
// It cannot tell the other ISO code pages from their Windows twins.
const TRUSTED = /^(windows-|ISO-8859-1$|KOI8-R|Shift_JIS|EUC-|GB18030|Big5)/;

export interface Verdict {
  readonly encoding?: string;
  /** The way out, if there is no encoding or it does not hold. */
  readonly hint: string;
}

const bytesOf = (text: string): Uint8Array => Buffer.from(text, "latin1");
const readAs = (encoding: string, text: string): string =>
  new TextDecoder(encoding).decode(bytesOf(text));

export async function tellCodePage(chunks: Chunks): Promise<Verdict> {
  const foreign = new Set<string>();
  let sample = "", example = "", hasUtf8 = false, hasLongRun = false;
  for await (const chunk of chunks) {
    for (const [field] of latin1(chunk).matchAll(/[^\t\r\n,;"]+/g)) {
      const runs = field.match(/[\x80-\xff]+/g);
      if (!runs) continue;
      for (const run of runs) for (const byte of run) foreign.add(byte);
      hasLongRun ||= runs.some((run) => run.length > 2);
      if (isUtf8(bytesOf(field))) hasUtf8 = true;
      else example ||= /[^ ]{0,12}[\x80-\xff][^ ]{0,12}/.exec(field)![0];
      if (sample.length < SAMPLE_LENGTH) sample += `${field} `;
    }
  }
  const isLatin = !hasUtf8 && !hasLongRun &&
    isPlainLatin([...foreign].join(""), sample);
  const encoding = isLatin
    ? "windows-1252"
    : await detected(sample.slice(0, SAMPLE_LENGTH), hasUtf8);
  const readings = SHOWN
    .map((name) => `${name} reads ${quoted(readAs(name, example))}`);
  const hint = hasUtf8
    ? "other text in it is, so mend that line, or give --encoding"
    : `its code page cannot be told, so give --encoding (${
      readings.join(", ")
    })`;
  return { encoding, hint };
}

/** Signs, or accents in Latin words, on which Western and Central Europe agree. */
function isPlainLatin(foreign: string, sample: string): boolean {
  const western = readAs("windows-1252", foreign);
  if (western !== readAs("windows-1250", foreign)) return false;
  // DOS and Mac code pages keep their letters where Windows has its signs.
  const isLetterElsewhere = /[\x81-\x90\x98-\x9f]/.test(foreign) ||
    /[A-Za-z][\x80\x91\x93-\x97\xa1-\xbf][a-z]/.test(sample);
  const isInWord = /[a-z][\xc0-\xff]|[\xc0-\xff][a-z]/.test(sample);
  return !isLetterElsewhere && (isInWord || !/[\xc0-\xff]/.test(foreign));
}

async function detected(
  sample: string,
  hasUtf8: boolean,
): Promise<string | undefined> {
  if (sample.replace(/[^\x80-\xff]/g, "").length < LEAST_FOREIGN_BYTES) return;
  const { analyse } = await import("chardet");
  const [best, ...others] = analyse(bytesOf(sample));
  if (!best || best.confidence < LEAST_CONFIDENCE) return;
  if (!TRUSTED.test(best.name)) return;
  // Only a code page of two bytes a character makes valid UTF-8 by chance.
  if (hasUtf8 && /^(windows|ISO|KOI)/.test(best.name)) return;
  const { encoding } = new TextDecoder(best.name);
  const text = readAs(encoding, sample);
  const hasRival = others.some(({ name, confidence }) =>
    confidence * LEAST_LEAD > best.confidence &&
    readsOtherwise(name, sample, text)
  );
  return hasRival || text.slice(0, -1).includes("\ufffd")
    ? undefined
    : encoding;
}

function readsOtherwise(name: string, sample: string, text: string): boolean {
  try {
    const other = readAs(name, sample);
    return other !== text && !other.slice(0, -1).includes("\ufffd");
  } catch {
    return false; // No decoder has it.
  }
}

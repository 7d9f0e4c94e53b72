// Names and search terms are cut into words by the same rules.

// Letters that Unicode does not decompose.
const LETTERS: Record<string, string> = {
  "đ": "d",
  "ð": "d",
  "ß": "ss",
  "ł": "l",
  "ø": "o",
  "æ": "ae",
  "œ": "oe",
  "ı": "i",
  "ħ": "h",
  "ŧ": "t",
  "ŋ": "n",
  "þ": "th",
  "ə": "e",
  "ς": "σ",
};
const SPECIAL = new RegExp(`[${Object.keys(LETTERS).join("")}]`, "g");
// Latin, Greek and Cyrillic accents, and Hebrew and Arabic vowel points. The marks of other scripts are letters.
const ACCENTS = /[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u065f]/g;
const ARABIC_DIGITS = /[\u0660-\u0669\u06f0-\u06f9]/g;
// Chinese and Japanese have no spaces, so each of their characters is a word.
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]\p{M}*/gu;
const WORD = /\p{N}+|[\p{L}\p{M}]+/gu;

/** The text without capitals or accents. */
export function fold(text: string): string {
  return text.normalize("NFKD").toLowerCase().replace(ACCENTS, "")
    .replace(SPECIAL, (letter) => LETTERS[letter]!)
    .replace(ARABIC_DIGITS, (digit) => String(digit.charCodeAt(0) & 15));
}

/** `ue` may stand for `ü`, `dj` for `đ` and `aa` for `å`, so each pair is read as its first letter. */
export function wordsOf(text: string): string[] {
  return fold(text).replace(/str\b/g, "strasse")
    .replace(/(a)[ae]+|([ou])e+|(d)j+/g, "$1$2$3")
    .replace(UNSPACED, " $& ").match(WORD) ?? [];
}

const ENDING = "(strasse|gasse|weg|platz|allee|straat|gatan|gade)";
const JOINED = new RegExp(`(\\p{L}{2})${ENDING}\\b`, "gu");
const APART = new RegExp(`(\\p{L}) ${ENDING}\\b`, "gu");

/** A name's words, then the same with endings such as `strasse` set apart or joined, and without apostrophes. */
export function spellingsOf(name: string): string[] {
  const plain = wordsOf(name).join(" ");
  const spellings = [
    plain,
    plain.replace(JOINED, "$1 $2"),
    plain.replace(APART, "$1$2"),
  ];
  if (/['’]/.test(name)) {
    spellings.push(wordsOf(name.replace(/['’]/g, "")).join(" "));
  }
  return plain ? spellings : [];
}

const ABBREVIATIONS = [
  "st street",
  "st saint",
  "st sankt",
  "ste sainte",
  "av ave avenue",
  "av avda avenida",
  "bd bld blvd boulevard",
  "rd road",
  "ln lane",
  "dr drive",
  "dr doktor",
  "sq square",
  "pl place",
  "pl platz",
  "pl plaza",
  "ul ulica",
  "sv sveti svetog svete sveta",
  "ул улица",
].map(wordsOf);

/** What the word may be short for, or be shortened to. */
export function synonymsOf(word: string): string[] {
  return ABBREVIATIONS.filter((group) => group.includes(word)).flat();
}

const WIDEST_RANGE = 20;

/** A house number, then each house that it lists (`1;3`) or spans (`12-16`). */
export function housesOf(number: string): string[] {
  const listed = number.split(/[;,]/).map((one) => one.trim());
  const spanned = listed.flatMap((one) => {
    const [, first, last] =
      /^(\d{1,6}) ?[-–] ?(\d{1,6})$/.exec(one)?.map(Number) ?? [];
    if (!first || !last || last <= first || last - first > WIDEST_RANGE) {
      return [];
    }
    const step = (last - first) % 2 ? 1 : 2;
    return Array.from(
      { length: (last - first) / step + 1 },
      (_, i) => String(first + i * step),
    );
  });
  return [...new Set([number, ...listed, ...spanned])];
}

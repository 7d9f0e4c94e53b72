/**
 * A piece of generated JavaScript. It can be made only from a template in our
 * source, other pieces and numbers, so no user's text can get into one.
 */
class Js {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }
}

export type { Js };

export function js(
  template: TemplateStringsArray,
  ...parts: readonly (Js | number)[]
): Js {
  let text = template[0]!;
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    if (typeof part !== "number" && !(part instanceof Js)) {
      throw new TypeError("only code and numbers can be part of code");
    }
    text += part.toString() + template[i + 1];
  }
  return new Js(text);
}

export function joined(parts: readonly Js[], separator: Js = js`, `): Js {
  return new Js(parts.join(separator.toString()));
}

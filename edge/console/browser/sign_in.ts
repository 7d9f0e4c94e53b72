import { listTables, token } from "./api.ts";
import { fill, h } from "./dom.ts";
import { errorNotice } from "./wording.ts";

/** Asks for a token until the endpoint takes one. */
export function signInForm(onSignedIn: () => void): HTMLElement {
  const input = h("input", {
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    title: "ASCII letters, digits and punctuation",
    autocomplete: "current-password",
  });
  const outcome = h("div");
  const onsubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    token.value = input.value.trim();
    try {
      await listTables();
      onSignedIn();
    } catch (error) {
      token.value = null;
      fill(outcome, errorNotice(error));
      input.select();
    }
  };
  return h(
    "form",
    { className: "card sign-in", onsubmit },
    h("h1", {}, "Sign in"),
    h(
      "p",
      "muted",
      "Use this endpoint's ",
      h("code", {}, "MSQL_TOKEN"),
      ", or its ",
      h("code", {}, "MSQL_READ_TOKEN"),
      " only to look. It is kept until you close this tab.",
    ),
    h("label", "field", "Token", input),
    outcome,
    h("button", "primary", "Sign in"),
  );
}

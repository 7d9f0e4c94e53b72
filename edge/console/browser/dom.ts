type Child = Node | string | false | undefined;

/** Makes an element. Strings become text nodes, never markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (typeof properties === "string") element.className = properties;
  else Object.assign(element, properties);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(
    ...children.filter((child) => child !== false && child !== undefined),
  );
}

export function button(
  label: string,
  onclick: () => void,
  className = "",
): HTMLButtonElement {
  return h("button", { type: "button", className, onclick }, label);
}

/** What stands where there is nothing to show yet. */
export function emptyState(title: string, ...advice: Child[]): HTMLElement {
  return h("div", "empty", h("strong", {}, title), h("p", {}, ...advice));
}

/** Shows a modal dialog, which is removed once it closes. */
export function openDialog(
  title: string,
  ...content: Child[]
): HTMLDialogElement {
  const close = button("Close", () => dialog.close(), "quiet close");
  const dialog = h(
    "dialog",
    { ariaLabel: title, onclose: () => dialog.remove() },
    h("h2", {}, title),
    ...content,
    close,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

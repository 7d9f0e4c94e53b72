import { button } from "./dom.ts";
import { Stored } from "./stored.ts";

const chosen = new Stored("localStorage", "theme");
const prefersDark = matchMedia("(prefers-color-scheme: dark)");

/** Fires `change`, for what is drawn on a canvas. */
export const theme = new EventTarget();

export const SERIES_COLOURS = 8;

export function colour(name: string): string {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`);
}

export function seriesColour(index: number): string {
  return colour(`series-${index % SERIES_COLOURS}`);
}

/** Applies the theme, which is the system's until this button is pressed. */
export function themeButton(): HTMLButtonElement {
  const isDark = (): boolean =>
    chosen.value ? chosen.value === "dark" : prefersDark.matches;
  const apply = (): void => {
    document.documentElement.dataset.theme = isDark() ? "dark" : "light";
    toggle.textContent = isDark() ? "Light" : "Dark";
    toggle.ariaLabel = `${toggle.textContent} theme`;
    theme.dispatchEvent(new Event("change"));
  };
  const toggle = button("", () => {
    chosen.value = isDark() ? "light" : "dark";
    apply();
  }, "quiet");
  prefersDark.addEventListener("change", apply);
  apply();
  return toggle;
}

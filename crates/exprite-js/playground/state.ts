// All that the page shows follows from its state, which the link holds.

import type { Dialect } from "exprite";

export type Form = "expression" | "template" | "document";

export interface State {
  dialect: Dialect;
  form: Form;
  extras: boolean;
  source: string;
  data: string;
  screens: string[];
}

export function toFragment(state: State): string {
  const bytes = new TextEncoder().encode(JSON.stringify(state));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** The state in a link, if it has a sound one. Anybody may have written it. */
export function fromFragment(fragment: string): State | undefined {
  try {
    const binary = atob(fragment.slice(1).replaceAll("-", "+").replaceAll("_", "/"));
    const text = new TextDecoder().decode(Uint8Array.from(binary, (byte) => byte.charCodeAt(0)));
    const { dialect, form, extras, source, data, screens } = JSON.parse(text) as State;
    const isSound =
      ["json-e", "apl", "apl-device"].includes(dialect) &&
      ["expression", "template", "document"].includes(form) &&
      [source, data, ...screens].every((field) => typeof field === "string");
    return isSound
      ? { dialect, form, extras: extras === true, source, data, screens: [...screens] }
      : undefined;
  } catch {
    return undefined;
  }
}

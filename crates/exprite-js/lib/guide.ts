// Picking out of a context the parts that programs name.
//
// A lazy object gives the same results, but the engine then comes back for each step of each read.

import { type Encoder, type Trail, encodeString } from "./encoder";

/** Whatever lies deeper than this on a path counts as wanted. */
const MOST_STEPS = 16;
/** A longer array is worth converting only if the run gets to it. */
const MOST_ITEMS = 32;

/** The parts of an object that may be read. A part with no guide of its own may be read whole. */
export type Guide = { key: string; encodedKey: string; guide: Guide | undefined }[];

/** The guide to `paths`, each of which is a list of keys. */
export function guideTo(paths: string[][], depth = 0): Guide {
  const groups = new Map<string, string[][]>();
  for (const path of paths) {
    const key = path[depth] ?? "";
    if (groups.get(key)?.push(path) === undefined) groups.set(key, [path]);
  }
  return Array.from(groups, ([key, group]) => {
    const isWhole = depth === MOST_STEPS || group.some((path) => path.length === depth + 1);
    return { key, encodedKey: encodeString(key), guide: isWhole ? undefined : guideTo(group, depth + 1) };
  });
}

/**
 * The message for the parts of `record` that `guide` names. There is none if one of them should be
 * left alone until it is read: a getter, a long array, or a value that cannot be converted.
 */
export function picked(encoder: Encoder, record: object, guide: Guide, trail: Trail): string | undefined {
  let text = "{";
  for (const part of guide) {
    const property = Object.getOwnPropertyDescriptor(record, part.key);
    const value: unknown = property?.value;
    if (property?.get || (Array.isArray(value) && value.length > MOST_ITEMS)) return undefined;
    if (value === undefined) continue;
    let field: string | undefined;
    if (
      part.guide &&
      typeof value === "object" &&
      value &&
      Object.getPrototypeOf(value) === Object.prototype
    ) {
      field = picked(encoder, value, part.guide, { parent: trail, step: part.key, depth: trail.depth + 1 });
    }
    try {
      text += part.encodedKey + (field ?? encoder.lazily(value, trail, part.key));
    } catch {
      return undefined;
    }
  }
  return text + "}";
}

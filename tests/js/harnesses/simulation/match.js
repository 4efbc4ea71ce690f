const identity = (item) => item.id ?? item.uid ?? item.placeId;
const sorted = (items) => items.toSorted((a, b) => (identity(a) < identity(b) ? -1 : 1));
const differs = (path, got, wanted) =>
  `${path} is ${JSON.stringify(got)?.slice(0, 600)}, expected ${JSON.stringify(wanted) ?? wanted}`;

/** A list pattern whose items must come with `rank` never falling. */
export const inOrder = (patterns, rank) => Object.assign(patterns, { rank });

/**
 * Says where `actual` departs from `pattern`, if it does. In a pattern, undefined matches anything, a function is
 * a test, an object names only the fields that matter, and a list may come in any order unless `inOrder`
 * made it.
 */
export function mismatch(actual, pattern, path = 'result') {
  if (pattern === undefined) return undefined;
  if (typeof pattern === 'function') return pattern(actual) ? undefined : differs(path, actual, pattern);
  if (pattern === null || typeof pattern !== 'object' || actual == null) {
    return actual === pattern ? undefined : differs(path, actual, pattern);
  }
  if (Array.isArray(pattern)) {
    const ranks = pattern.rank ? actual.map(pattern.rank) : [];
    if (ranks.some((rank, index) => rank < ranks[index - 1])) return `${path} is out of order: ${ranks}`;
    [actual, pattern] = [sorted(actual), sorted(pattern)];
    const [got, wanted] = [actual.map(identity), pattern.map(identity)];
    if (got.join() !== wanted.join()) return differs(path, got, wanted);
  }
  for (const [key, part] of Object.entries(pattern)) {
    const found = mismatch(actual[key], part, `${path}.${Array.isArray(pattern) ? identity(part) : key}`);
    if (found) return found;
  }
  return undefined;
}

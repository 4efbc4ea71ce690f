// Figures as Markdown.

/** @param {number[]} values */
export function median(values) {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** @type {(values: number[], share: number) => number} The least value that `share` of them do not exceed. */
export const percentile = (values, share) =>
  values.toSorted((one, other) => one - other)[Math.ceil(values.length * share) - 1];

/** @type {<Key extends string>(samples: Record<Key, number>[]) => Record<Key, number>} The median of each field. */
export function medians(samples) {
  const keys = /** @type {(keyof (typeof samples)[0])[]} */ (Object.keys(samples[0]));
  return /** @type {any} */ (
    Object.fromEntries(keys.map((key) => [key, median(samples.map((sample) => sample[key]))]))
  );
}

/** @type {(value: number, unit: string) => string} */
export const figure = (value, unit) => `${value.toLocaleString('en-US', { maximumSignificantDigits: 3 })} ${unit}`;

/** @param {boolean} met */
export const verdict = (met) => (met ? 'met' : '**missed**');

export const COMPARISON = ['Measure', 'Rust', 'Node', 'Node / Rust', 'Target', 'Result'];

/**
 * A row under `COMPARISON`. A row with no target is there for information.
 * @type {(measure: string, unit: string, rust: number, node: number, target?: number) => string[]}
 */
export function comparison(measure, unit, rust, node, target) {
  const judged = target ? [`${target} ×`, verdict(node / rust >= target)] : ['', ''];
  return [measure, figure(rust, unit), figure(node, unit), figure(node / rust, '×'), ...judged];
}

/** @type {(header: string[], rows: (string | number)[][]) => string} */
export function table(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

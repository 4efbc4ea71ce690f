/** Reads "K/N" as shard K of N, counted from 1. */
export function parseShard(text) {
  const [number, count] = /^([1-9]\d{0,3})\/([1-9]\d{0,3})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(number <= count)) throw new Error('--shard takes K/N, where K is from 1 to N and N is at most 9999');
  return { number, count };
}

// Splits the explorer's work between runs.
import { createHash } from 'node:crypto';

/** Reads "K/N" as shard K of N, counted from 1. */
export function parseShard(text) {
  const [number, count] = /^([1-9]\d{0,3})\/([1-9]\d{0,3})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(number <= count)) throw new Error('--shard takes K/N, where K is from 1 to N and N is at most 9999');
  return { number, count };
}

/**
 * Gives {move, rivals} for each move that the shard plays. `move` and `rival` are parts of names, and narrow it.
 * A pair's two names alone pick its shard, so runs agree although each builds a world of its own.
 */
export function planOf(names, { shard: { number, count }, move = '', rival = '' }) {
  const named = (text) => names.filter((name) => name.includes(text));
  const shardOf = (...pair) => (createHash('sha256').update(pair.join('\n')).digest().readUInt32BE() % count) + 1;
  return named(move)
    .map((name) => ({ move: name, rivals: named(rival).filter((other) => shardOf(name, other) === number) }))
    .filter(({ rivals }) => rivals.length > 0);
}

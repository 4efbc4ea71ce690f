// Splits the explorer's work between runs.
import { createHash } from 'node:crypto';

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

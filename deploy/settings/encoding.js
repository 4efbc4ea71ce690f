// From a settings file's bytes to its lines, however an editor saved it.
import { DeployError } from '../error.js';

/** Zero-width spaces, direction marks, soft hyphens and byte-order marks, which come along with pasted text. */
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g;

/**
 * Bytes that are not UTF-8 become U+FFFD, since in a comment they do no harm.
 * @param {Buffer | string} content
 */
export function linesOf(content) {
  const text = typeof content === 'string' ? content : decode(content);
  if (text.startsWith('{\\rtf')) throw unreadable('rich text');
  return (
    text
      // eslint-disable-next-line no-control-regex -- some Windows tools end a file with these
      .replace(/[\0\x1a]+$/, '')
      .replace(INVISIBLE, '')
      .replace(/\p{Zs}/gu, ' ')
      .split(/\r*\n|[\r\u0085\u2028\u2029]/)
  );
}

/**
 * A settings file begins with an ASCII character, so even without a mark its first bytes show UTF-16.
 * @param {Buffer} bytes
 */
function decode(bytes) {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff|..000000|000000..)/.test(start)) throw unreadable('UTF-32');
  const even = bytes.subarray(0, bytes.length - (bytes.length % 2));
  if (/^(fffe|..00)/.test(start)) return even.toString('utf16le');
  if (/^(feff|00..)/.test(start)) return Buffer.from(even).swap16().toString('utf16le');
  return bytes.toString('utf8');
}

/** @param {string} format */
function unreadable(format) {
  return new DeployError(`line 1: the settings file is saved as ${format}. Save it as plain text, in UTF-8`);
}

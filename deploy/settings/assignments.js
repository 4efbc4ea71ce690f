// The grammar of a settings file: NAME=value lines, quotes and comments. No message quotes the file's text, which
// may hold a pasted secret.

/**
 * @typedef {object} Assignment
 * @property {number} line
 * @property {string} name As it is written.
 * @property {string} value
 * @property {string} [fault] Why the value cannot be read surely.
 * @property {string} [doubt] What was passed over in reading it.
 */
/** @typedef {{line: number, text: string}} Stray A line that is neither an assignment nor a comment. */

const COMMENT = /^\s*(#|;|\/\/|[\s=,-]*$)/;
const ASSIGNMENT = /^\s*(?:export\s+)?([^=]*?)\s*=(.*)$/is;
const NEXT_SETTING = /^\s*(export\s+)?\w+\s*=/im;
const QUOTED = /^\s*(["'`])(.*?)\1/s;
const QUOTE_AT_AN_EDGE = /(^|,)\s*["'`]|["'`]\s*(,|$)/;
const CURLY_QUOTE = /[\u2018-\u201f\u00ab\u00bb\u2039\u203a\u2032\u2033\u00b4\uff02\uff07]/;
/** Zero bytes are left by appending UTF-16 to a UTF-8 file, as PowerShell does. */
const NOT_UTF8 = /[\ufffd\0]/;

/**
 * @param {string[]} lines
 * @param {(name: string) => boolean} isList
 */
export function readAssignments(lines, isList) {
  /** @type {Assignment[]} */
  const assignments = [];
  /** @type {Stray[]} */
  const strays = [];
  for (let index = 0; index < lines.length; index++) {
    if (COMMENT.test(lines[index])) continue;
    const line = index + 1;
    const [, name, start] = ASSIGNMENT.exec(lines[index]) ?? [];
    if (name === undefined) {
      strays.push({ line, text: lines[index].trim() });
      continue;
    }
    const more = continuation(start, lines.slice(line));
    assignments.push({ line, name, ...readValue([start, ...more].join('\n'), isList(name)) });
    index += more.length;
  }
  return { assignments, strays };
}

/** @param {string} text */
export function encodingFault(text) {
  return NOT_UTF8.test(text) ? 'has bytes that are not UTF-8. Retype it, and save the file as UTF-8' : undefined;
}

/**
 * The further lines of a value whose quote is closed on a later one, before the next setting.
 * @param {string} start
 * @param {string[]} following
 */
function continuation(start, following) {
  const quote = /^\s*(["'`])/.exec(start)?.[1];
  if (!quote || QUOTED.test(start)) return [];
  const lines = following.slice(0, following.findIndex((line) => line.includes(quote)) + 1);
  return lines.some((line) => NEXT_SETTING.test(line) || /^\s*#/.test(line)) ? [] : lines;
}

/**
 * @param {string} text All that follows the `=`.
 * @param {boolean} isList
 * @returns {Omit<Assignment, 'line' | 'name'>}
 */
function readValue(text, isList) {
  let { value, rest } = readPiece(text, isList);
  while (isList && /^\s*,/.test(rest)) {
    const next = readPiece(rest.replace(/^\s*,/, ''), isList);
    [value, rest] = [`${value},${next.value}`, next.rest];
  }
  value = value.trim();
  // A list inside one pair of quotes may have another pair round each item.
  if (isList) value = value.replace(/(?<=^|,)\s*(["'])([^,"']*)\1\s*(?=,|$)/g, '$2');
  const dropped = rest.replace(/#.*/s, '').trim();

  const fault = encodingFault(value) ?? quoteFault(value) ?? lossIn(dropped, isList);
  if (fault) return { value: text, fault };
  if (dropped) return { value, doubt: 'has text after its closing quote, which is ignored' };
  return /[^\s"'`]$/.test(text.slice(0, -rest.length)) ? { value, doubt: 'ends at its #, as at a comment' } : { value };
}

/**
 * @param {string} text
 * @param {boolean} isList
 */
function readPiece(text, isList) {
  const quoted = QUOTED.exec(text);
  if (quoted) {
    const [whole, quote, inside] = quoted;
    return { value: quote === '"' ? inside.replaceAll('\\n', '\n') : inside, rest: text.slice(whole.length) };
  }
  const end = text.search(isList ? /[,#]|$/ : /#|$/);
  return { value: text.slice(0, end), rest: text.slice(end) };
}

/** @param {string} value */
function quoteFault(value) {
  if (CURLY_QUOTE.test(value)) return 'has curly quotes. Use straight ones, or none';
  return QUOTE_AT_AN_EDGE.test(value) ? 'has a quote that is not closed, or not opened' : undefined;
}

/**
 * What follows a closing quote is taken for a remark, unless it could be another value.
 * @param {string} dropped
 * @param {boolean} isList
 */
function lossIn(dropped, isList) {
  if (/^(;?$|\/\/)/.test(dropped)) return undefined;
  if (NEXT_SETTING.test(dropped.replace(/^[;,]/, ''))) return 'shares its line with another setting';
  const lost = isList || /["'`]/.test(dropped);
  return lost ? 'has more after its closing quote. Separate items with commas, and begin a comment with #' : undefined;
}

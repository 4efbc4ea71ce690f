// The binary's commands on AWS: an event to the one function that has every setting.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

/**
 * @param {import('../shell.js').Shell} shell
 * @param {typeof import('../shell.js').command} aws
 * @param {string} stack
 * @returns {import('../project/closing.js').Runner}
 */
export function lambdaRunner(shell, aws, stack) {
  const file = path.join(shell.scratch, 'answer');
  const invoke = `lambda invoke --function-name=${stack}-other-callables --cli-binary-format=raw-in-base64-out
    --cli-read-timeout=90 --payload`;
  return (name) => {
    writeFileSync(file, '');
    shell.run(aws(invoke, JSON.stringify({ command: name }), file), { capture: true });
    return shell.dryRun ? { ok: true, lines: [] } : outcomeOf(readFileSync(file, 'utf8'), stack);
  };
}

/**
 * The CLI succeeds also when the function crashes or times out, and the answer is then Lambda's own.
 * @param {string} text
 * @param {string} stack
 * @returns {import('../project/closing.js').Outcome}
 */
function outcomeOf(text, stack) {
  let answer;
  try {
    answer = JSON.parse(text);
  } catch {
    // Reported below, as any other answer without lines is.
  }
  if (Array.isArray(answer?.lines)) return { ok: answer.ok === true, lines: answer.lines };
  const cause = answer?.errorMessage ?? 'it gave no answer';
  return { ok: false, lines: [`FAIL  the function: ${cause}. Read the log group /octane/${stack}`] };
}

// Judges the outcomes of released tests against the waivers.

/**
 * `outcomes` has, for each file that ran, its tests as {name, failure?}. `files` names every file that could have run.
 * Gives how many tests passed, and a line for each that is waived and for each problem.
 */
export function judge(outcomes, waivers, files) {
  const verdict = { passed: 0, waived: [], problems: [] };
  for (const [file, tests] of Object.entries(outcomes)) {
    const reasons = new Map(Object.entries(waivers[file] ?? {}));
    for (const { name, failure } of tests) {
      if (failure === undefined) verdict.passed += 1;
      else if (!reasons.has(name)) verdict.problems.push(`${file}: ${name}\n${failure}`);
      else if (reasons.get(name)?.trim?.()) verdict.waived.push(`${file}: ${name}\n  ${reasons.get(name)}`);
      else verdict.problems.push(`${file}: waived with no reason: ${name}`);
    }
    for (const name of reasons.keys()) {
      const failed = tests.some((test) => test.name === name && test.failure !== undefined);
      if (!failed) verdict.problems.push(`${file}: waived, but it did not fail: ${name}`);
    }
  }
  for (const file of Object.keys(waivers)) {
    if (!files.includes(file)) verdict.problems.push(`${file}: it has waivers, but is not among the released tests`);
  }
  return verdict;
}

/** Prints a verdict, and sets the exit code. */
export function report({ passed, waived, problems }) {
  for (const line of waived) console.log(`Waived: ${line}`);
  for (const line of problems) console.log(`FAILED: ${line}\n`);
  console.log(`${waived.length} released tests are waived.\nreleased: ${passed} passed, ${problems.length} failed`);
  process.exitCode = passed + waived.length > 0 && problems.length === 0 ? 0 : 1;
}

/** The outcomes in what a Rust test binary printed. */
export function rustOutcomes(printed) {
  if (!/^test result: /m.test(printed)) return [{ name: 'they did not compile, or did not finish', failure: printed }];
  return [...printed.matchAll(/^test (\S+).* \.\.\. (ok|FAILED)$/gm)].map(([, name, result]) => {
    if (result === 'ok') return { name };
    return { name, failure: printed.split(`---- ${name} stdout ----`)[1]?.split(/^---- |^failures:/m)[0] ?? '' };
  });
}

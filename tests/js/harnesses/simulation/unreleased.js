// What the release does with this build's jobs and notices, in a run that mixes the two.
import { dump } from '../../support/database.js';
import { byCollection } from './invariants.js';

const UNRELEASED_JOBS = ['warnOfEnd', 'retimeSeats'];

/**
 * The release counts each job that it does not know as failed, on every pass, and leaves it untouched for this build.
 * This looks before a sweep, since one of this build may run beside it, and gives the question to ask afterwards.
 */
export async function watchUnreleasedJobs(run) {
  if (!run.mixedBuilds) return () => false;
  const jobs = async () => byCollection(await dump(run.sandbox))('jobs');
  const waits = ({ task, dueAt }) => UNRELEASED_JOBS.includes(task.kind) && dueAt <= run.world.now;
  const waited = (await jobs()).some(waits);
  return async () => waited && (await jobs()).every(({ failures }) => !failures);
}

/** The release answers TRY_AGAIN when a call reads a kind of notice that it does not know, as the manual says. */
export async function meetsUnreleasedNotice(run, name, user) {
  if (!run.mixedBuilds || !['list-notifications', 'mark-notifications-read'].includes(name)) return false;
  const inboxes = byCollection(await dump(run.sandbox))('inbox');
  return inboxes.some(({ parent, kind }) => parent === user.uid && kind === 'ride_ending');
}

// Has a release write one of everything, and saves that as the snapshot of its format:
// OCTANE_BIN=<the release's binaries> node tests/js/harnesses/format/make-snapshot.js
import { dump } from '../../support/database.js';
import { startProxiedSandbox } from '../../support/proxy.js';
import { SETTINGS, writeSnapshot } from './snapshot.js';
import { playEarlierMonths, playLastMinutes } from './story-2.js';
import { playStory } from './story.js';

const sandbox = await startProxiedSandbox({ settings: SETTINGS });
await playEarlierMonths(sandbox);
const ids = { ...(await playStory(sandbox)), ...(await playLastMinutes()) };

const takenAt = new Date(await sandbox.now()).toISOString();
writeSnapshot({ takenAt, ids, database: await dump(sandbox) });
await sandbox.stop();

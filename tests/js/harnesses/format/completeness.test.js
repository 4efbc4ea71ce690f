// The snapshot holds one of everything that its release could store. What has come since is listed here.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { STORED, collections, jobKinds } from '../faults/catalogue.js';
import { collectionOf, documentsIn } from '../../support/database.js';
import { readSnapshot } from './snapshot.js';

const { database } = readSnapshot();
const jobs = documentsIn(database, 'jobs');
const distinct = (values) => [...new Set(values)].sort();

const ADDED_SINCE = {
  collections: ['blockSummaries', 'blocks', 'claims', 'pauses', 'reports', 'secrets', 'upgrades', 'wishes'],
  jobKinds: [
    'alertOperators',
    'approveWaiting',
    'askStore',
    'backfill',
    'keepOffIntercom',
    'restoreSeats',
    'retimeSeats',
    'warnBlockers',
    'warnOfEnd',
    'watchLapse',
    'watchSubscription',
    'withdrawRequests',
  ],
  structs: [
    'Block',
    'BlockSummary',
    'Claim',
    'OwnerSettings',
    'Pause',
    'Question',
    'Report',
    'Secret',
    'Tally',
    'Upgrade',
    'Use',
    'Waiting',
    'Wish',
    'Words',
  ],
  fields: [
    'Account.seatsTimed',
    'Board.boards',
    'Entry.shown',
    'Group.ownerSettings',
    'Group.takenDown',
    'InboxNotice.changed',
    'InboxNotice.groupTitle',
    'InboxNotice.title',
    'InboxNotice.variant',
    'Job.queuedBy',
    'Membership.barred',
    'Membership.seatsMarked',
    'Notice.changed',
    'Notice.groupTitle',
    'Notice.title',
    'Notice.variant',
    'Offer.cutShortFrom',
    'Ride.approvalRound',
    'Ride.closed',
    'Ride.detached',
    'Ride.requireApproval',
    'Ride.takenDown',
    'Seat.barred',
    'Seat.expelled',
    'Seat.startAt',
    'Seat.waiting',
    'Subscription.astraySince',
    'Subscription.basis',
    'Subscription.checkedAt',
    'Subscription.otherProduct',
    'Subscription.presumedFrom',
    'Subscription.product',
    'Subscription.startsAt',
    'Subscription.unknownSince',
  ],
};

/** Each stored struct, as {name, fields: [{field, optional}]}. */
function storedStructs() {
  const structs = Object.entries(STORED.$defs).filter(
    ([name, schema]) => schema.properties && !ADDED_SINCE.structs.includes(name),
  );
  return structs.map(([name, { properties, required = [] }]) => ({
    name,
    fields: Object.keys(properties).map((field) => ({ field, optional: !required.includes(field) })),
  }));
}

/** The names of the fields that are set, for each object at any depth. */
function fieldSets(value) {
  if (typeof value !== 'object' || value === null) return [];
  const names = Object.keys(value).filter((name) => value[name] !== null);
  return [new Set(names), ...Object.values(value).flatMap(fieldSets)];
}

test('every document in the snapshot is of format 1', () => {
  assert.deepEqual(distinct(Object.values(database).map((document) => document.format)), [1]);
});

test('the snapshot has every collection', () => {
  assert.deepEqual(distinct([...Object.keys(database).map(collectionOf), ...ADDED_SINCE.collections]), collections());
});

test('the snapshot has every kind of job, one half done and one that has failed', () => {
  assert.deepEqual(distinct([...jobs.map((job) => job.task.kind), ...ADDED_SINCE.jobKinds]), jobKinds());
  assert.ok(jobs.some((job) => job.cursor));
  assert.ok(jobs.some((job) => job.failures > 0 && job.lastError));
});

test('every field of every stored struct is set somewhere in the snapshot', () => {
  const [structs, objects] = [storedStructs(), fieldSets(database)];
  assert.ok(['Account', 'Job', 'Cursor', 'Marks'].every((name) => structs.some((struct) => struct.name === name)));
  const unset = structs.flatMap(({ name, fields }) => {
    const instances = objects.filter((set) => fields.every(({ field, optional }) => optional || set.has(field)));
    return fields
      .filter(({ field }) => !instances.some((set) => set.has(field)))
      .map(({ field }) => `${name}.${field}`);
  });
  assert.deepEqual(unset, ADDED_SINCE.fields);
});

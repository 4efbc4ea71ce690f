// Documents as the last release stored them. Tests write these over whatever the present code would store.
import { rewrite } from '../../support/database.js';

const LONG_AGO = { $time: '2026-01-13T06:10:00.000Z' };
let made = 0;
const newId = () => String(++made).padStart(32, '0');

/** Stores objects of documents by path. */
export const put = (sandbox, ...documents) => rewrite(sandbox, (database) => Object.assign(database, ...documents));

export const auditEvent = ({ uid }, asset, kind, why) => ({
  [`users/${uid}/audit/${newId()}`]: { format: 2, at: LONG_AGO, by: asset.owner.uid, kind, why, ...asset.ref },
});

export function notice({ uid }, fields) {
  const id = newId();
  return {
    [`users/${uid}/inbox/${id}`]: { format: 1, id, cause: 'activity', createdAt: LONG_AGO, read: false, ...fields },
  };
}

export function report(reporter, subject, name) {
  const [id, fields] = [newId(), { reporterUid: reporter.uid, subjectUid: subject.uid, words: { name, places: [] } }];
  return { [`reports/${id}`]: { format: 1, id, createdAt: LONG_AGO, reason: 'spam', ledgerKeys: [], ...fields } };
}

export const membership = ({ id }, { uid }, fields) => ({
  [`groups/${id}/members/${uid}`]: { format: 1, groupId: id, uid, standing: 'member', removed: false, ...fields },
});

export const seat = ({ id }, { uid }, fields) => ({
  [`rides/${id}/seats/${uid}`]: {
    format: 1,
    rideId: id,
    uid,
    going: false,
    started: false,
    slotSpent: false,
    ...fields,
  },
});

/** The fields of a seat that was taken. */
export const taken = (number, rsvp = 'yes') => ({ number, rsvp, going: rsvp !== 'no', joinedAt: LONG_AGO });

/** Each pair is a blocker and whom they block. None of them may have any other block. */
export function blocks(...pairs) {
  const documents = {};
  const summary = ({ uid }) => (documents[`blockSummaries/${uid}`] ??= { format: 1 });
  for (const [by, other] of pairs) {
    documents[`users/${by.uid}/blocks/${other.uid}`] = { format: 1, by: by.uid, uid: other.uid, createdAt: LONG_AGO };
    summary(by).made = (summary(by).made ?? 0) + 1;
    summary(other).mark = newId();
  }
  return documents;
}

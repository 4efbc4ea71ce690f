// Checks the stored documents against the invariants, and against the model.
import assert from 'node:assert/strict';
import { byCollection, checkClaims, checkInvariants, pendingRides, tally } from './invariants.js';

export class Auditor {
  #slotsUsed = new Map();
  #startedRides = new Set();

  constructor(world) {
    this.world = world;
  }

  /** `swept` says that no job is left to do, so that what may lag behind must have caught up. */
  check(database, swept) {
    const all = byCollection(database);
    checkInvariants(all, this.world.now, swept);
    checkClaims(all);
    this.#quota(all);
    this.#owners(all);
    this.#deletions(all, swept);
    this.#notices(all, swept);
    if (!swept) return;
    this.#sessions(all);
    this.#safety(all);
  }

  #safety(all) {
    const { assets, liveRides, accounts, reports } = this.world;
    const same = (what, stored, modelled) =>
      assert.deepEqual(stored.sort(), modelled.sort(), `${what}: ${stored} for ${modelled}`);
    const marked = (rows, mark) => rows.filter((row) => row[mark]).map(({ parent, uid }) => `${parent} ${uid}`);
    const held = (holders, set) =>
      holders.flatMap((holder) => [...holder[set].keys()].map(({ uid }) => `${holder.id ?? holder.uid} ${uid}`));
    const down = (things) => things.filter((asset) => asset.takenDown).map(({ id }) => id);
    same('bars', marked([...all('seats'), ...all('members')], 'barred'), held(assets, 'barred'));
    same('waiting RSVPs', marked(all('seats'), 'waiting'), held(liveRides, 'waiting'));
    same('blocks', marked(all('blocks'), 'by'), held(accounts, 'blocks'));
    same('takedowns', down([...all('rides'), ...all('groups')]), down(assets));
    assert.equal(all('reports').length, reports.length, 'open reports');
  }

  #quota(all) {
    for (const { key, slotsUsed = 0 } of [...all('users'), ...all('ledger')]) {
      assert.ok(slotsUsed >= (this.#slotsUsed.get(key) ?? 0), `the used quota of ${key} fell`);
      this.#slotsUsed.set(key, slotsUsed);
    }
    for (const { uid, slotsUsed } of all('users')) {
      assert.equal(slotsUsed, this.world.users.get(uid).person.slotsUsed, `the used quota of ${uid}`);
    }
  }

  #owners(all) {
    for (const { id, ownerUid } of [...all('groups'), ...pendingRides(all, this.world.now)]) {
      const modelled = this.world.rides.get(id) ?? this.world.groups.get(id);
      assert.equal(ownerUid ?? undefined, modelled.owner?.uid, `the owner of ${id}`);
    }
  }

  /** The model deletes only at the owner's word, in a purge, and from day 30 of a lapse that still stands. */
  #deletions(all, swept) {
    const stored = new Set([...all('rides'), ...all('groups')].map((asset) => asset.id));
    for (const ride of all('rides')) if (ride.started) this.#startedRides.add(ride.id);
    for (const id of this.#startedRides) assert.ok(stored.has(id), `the started ride ${id} was deleted`);
    for (const { id } of this.world.assets) assert.ok(stored.delete(id), `${id} was deleted without cause`);
    if (!swept) return;
    assert.deepEqual([...stored], [], 'assets that should be gone');
    const uids = (users) => users.map((user) => user.uid).sort();
    assert.deepEqual(uids(all('users')), uids(this.world.accounts));
  }

  #notices(all, swept) {
    const { notices, users, rides, groups } = this.world;
    const subjectOf = (notice) => notice.offerId ?? notice.rideId ?? notice.groupId ?? notice.uid ?? notice.parent;
    const counts = tally(all('inbox').map((notice) => `${notice.parent} ${notice.kind} ${subjectOf(notice)}`));
    for (const [key, count] of counts) {
      assert.ok(count <= notices.most(key), `${count} notices "${key}" for ${notices.most(key)} occasions`);
    }
    if (!swept) return;
    for (const [key, owed] of notices.owed) {
      const [uid, kind, subject] = key.split(' ');
      // A lapse's notices about roles are sent by a job, which the asset's deletion can overtake.
      if (kind.startsWith('admin_') && (rides.get(subject) ?? groups.get(subject)).deleted) continue;
      if (users.get(uid).purged || users.get(subject)?.purged || notices.mayBeErased(subject)) continue;
      // That job tells whoever owns the asset by then.
      const readers = kind === 'admin_lost' ? (rides.get(subject) ?? groups.get(subject)).laterOwners : [];
      if (readers.some((owner) => owner.purged)) continue;
      const uids = new Set([uid, ...readers.map((owner) => owner.uid)]);
      const told = [...uids].reduce((sum, reader) => sum + (counts.get(`${reader} ${kind} ${subject}`) ?? 0), 0);
      assert.ok(told >= owed, `${told} notices "${key}" where ${owed} are owed`);
    }
  }

  #sessions(all) {
    for (const { uid, session } of all('users')) {
      const modelled = this.world.users.get(uid).session;
      if (session) assert.equal(modelled?.ride.id, session.rideId, `the segment of ${uid}`);
    }
  }
}

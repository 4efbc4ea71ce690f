// Checks the stored documents against the invariants, and against the model.
import assert from 'node:assert/strict';
import { byCollection, checkClaims, checkInvariants, pendingRides, tally } from './invariants.js';
import { isBare } from './model/delivery.js';
import { subjectOf } from './model/notices.js';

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
    this.#notices(all);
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

  #notices(all) {
    const { notices } = this.world;
    const counts = tally(
      all('inbox').map((row) => !isBare(row) && `${row.parent} ${row.kind} ${subjectOf(row, row.parent)}`),
    );
    for (const [key, count] of counts) {
      assert.ok(count <= notices.most(key), `${count} notices "${key}" for ${notices.most(key)} occasions`);
    }
  }

  #sessions(all) {
    for (const { uid, session } of all('users')) {
      const modelled = this.world.users.get(uid).session;
      if (session) assert.equal(modelled?.ride.id, session.rideId, `the segment of ${uid}`);
    }
  }
}

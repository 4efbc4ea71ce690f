// People and assets whose every word is unique, so that a search of what someone received finds any leak.
import { after } from 'node:test';
import { startProxiedSandbox } from '../../support/proxy.js';
import { HOUR, startSandbox } from '../../support/sandbox.js';

export const PLACEHOLDER = 'Unknown rider';
export const OPEN_CLUB = { settings: { membersCanCreateRides: true } };

let made = 0;
export const unique = (word) => `${word}${++made}q`;
export const somewhere = () => ({ name: unique('Place'), placeId: unique('spot'), lat: 12.345678, lng: 76.543219 });

/** A sandbox for one file. With `lateJobs`, which is slower, jobs can be left for later. */
export async function privacySandbox({ lateJobs = false } = {}) {
  const sandbox = await (lateJobs ? startProxiedSandbox() : startSandbox());
  after(() => sandbox.stop());
  const operator = await sandbox.operator();
  return Object.assign(sandbox, {
    staff: operator,
    takeDown: ({ ref }, down = true) => operator.call('take-down', { ...ref, down }),
    leavingJobs: (action) => sandbox.proxy.leavingJobs(action),
    /** Runs the jobs that were left, and the pushes that were held. */
    catchUp: () => sandbox.advance(HOUR).then(() => sandbox.sweep()),
  });
}

/** Someone with a unique name and a phone, whose token is their UID. */
export async function person(sandbox, type = 'subscriber') {
  const name = unique('Name');
  const rider = Object.assign(await sandbox[type]({ name }), { name });
  await rider.call('register-device', { token: rider.uid });
  return rider;
}

/** As many subscribers as asked for. */
export const people = (sandbox, count) => Promise.all(Array.from({ length: count }, () => person(sandbox)));

export const block = (blocker, { uid }) => blocker.call('block-user', { uid });
export const unblock = (blocker, { uid }) => blocker.call('unblock-user', { uid });

export async function rename(rider) {
  rider.name = unique('Name');
  await rider.call('update-profile', { name: rider.name });
  return rider.name;
}

/** What rides and groups have in common. `words` gathers all that was ever written in one. */
class Asset {
  constructor(owner, { id, inviteCode }, words) {
    Object.assign(this, { owner, id, inviteCode, words, title: words[0], ref: { [`${this.kind}Id`]: id } });
  }

  get secrets() {
    return [this.id, ...this.words];
  }

  call(name, data, by = this.owner) {
    return by.call(name, { ...this.ref, ...data });
  }

  update(data, by) {
    return this.call(`update-${this.kind}`, data, by);
  }

  async retitle(by) {
    this.words.push((this.title = unique('Title')));
    await this.update({ [this.kind === 'ride' ? 'title' : 'name']: this.title }, by);
    return this.title;
  }

  delete() {
    return this.call(`delete-${this.kind}`);
  }

  /** Lets each in, by approval if that is needed. */
  async admit(...riders) {
    for (const rider of riders) if (await this.ask(rider)) await this.decide(rider, true);
  }

  grant({ uid }, admin = true) {
    return this.call(`set-${this.kind}-admin`, { uid, admin });
  }

  async appoint(rider) {
    await this.admit(rider);
    await this.grant(rider);
    return rider;
  }

  async offerTo({ uid }) {
    return (await this.call('offer-transfer', { toUid: uid })).offer.id;
  }

  async passTo(heir, offerId) {
    await heir.call('accept-transfer', { offerId: offerId ?? (await this.offerTo(heir)) });
    this.owner = heir;
  }
}

class Ride extends Asset {
  lists = { people: 'list-participants', requests: 'list-rsvp-requests' };
  removal = 'participant_removed';

  get kind() {
    return 'ride';
  }

  /** Says whether they must wait for approval. */
  ask = async (rider) => (await rider.rsvp(this.id)).ride.myRsvp === 'pending';
  decision = ({ uid }, approve) => ['decide-rsvp', { ...this.ref, uid, approve }];
  decide = (rider, approve, by = this.owner) => by.call(...this.decision(rider, approve));
  leave = (rider) => rider.rsvp(this.id, 'no');
  bar = ({ uid }, by) => this.call('remove-participant', { uid }, by);

  async postpone(by) {
    const { ride } = await this.call('get-ride');
    await this.update({ endAt: Date.parse(ride.endAt) + HOUR * 1000 }, by);
  }
}

class Group extends Asset {
  lists = { people: 'list-members', requests: 'list-join-requests' };
  removal = 'member_removed';

  get kind() {
    return 'group';
  }

  ask = async (rider) =>
    (await this.call('join-group', { inviteCode: this.inviteCode }, rider)).membership === 'requested';
  decision = ({ uid }, approve) => ['decide-join-request', { ...this.ref, uid, approve }];
  decide = (rider, approve, by = this.owner) => by.call(...this.decision(rider, approve));
  leave = (rider) => this.call('leave-group', {}, rider);
  remove = ({ uid }, by) => this.call('remove-member', { uid }, by);
  bar = ({ uid }, by) => this.call('remove-member', { uid, bar: true }, by);
}

export async function rideBy(owner, fields) {
  const [title, description, place] = [unique('Title'), unique('About'), somewhere()];
  const ride = await owner.createRide({ title, description, origin: place, destination: place, ...fields });
  return new Ride(owner, ride, [title, description, place.name, place.placeId]);
}

export async function groupBy(owner, fields) {
  const [name, description, baseLocation] = [unique('Title'), unique('About'), somewhere()];
  const group = await owner.createGroup({ name, description, baseLocation, ...fields });
  return new Group(owner, group, [name, description, baseLocation.name, baseLocation.placeId]);
}

export const KINDS = Object.entries({ ride: rideBy, group: groupBy });

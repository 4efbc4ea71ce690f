// One user changes one thing back and forth, and waits for each answer. The stored documents must then agree with the
// last call that succeeded, or with a later one whose fate is unknown.
import { documentsIn } from '../../../support/database.js';

const MOST_CALLS = 6;

// Each subject has the state that it begins in, `next` to pick another, the call that asks for a state, and `stored`
// to read it. `refusals` gives the one state in which a refusal is right.
export const SUBJECTS = {
  ride: (uid, { id: rideId }) => ({
    first: 'no',
    next: (state, random) => random.pick(['yes', 'yes', 'no', 'no', 'maybe'].filter((other) => other !== state)),
    call: (status) => ['rsvp', { rideId, status }],
    stored(database) {
      const seat = database[`rides/${rideId}/seats/${uid}`];
      return seat?.going ? seat.rsvp : 'no';
    },
  }),
  group: (uid, { id: groupId }) => ({
    ...toggle(['outside', 'leave-group'], ['member', 'join-group'], { groupId }),
    refusals: { NOT_MEMBER: 'outside' },
    stored: (database) => database[`groups/${groupId}/members/${uid}`]?.standing ?? 'outside',
  }),
  profile: (uid) => ({
    first: 'Test rider',
    // Going back to the first name can find nothing to change.
    next: (state) => (state === 'Test rider' ? 'Renamed' : 'Test rider'),
    call: (name) => ['update-profile', { name }],
    stored: (database) => database[`users/${uid}`].name,
  }),
  device: (uid) => ({
    ...toggle(['unregistered', 'unregister-device'], ['registered', 'register-device'], { token: `phone-of-${uid}` }),
    stored: (database) =>
      documentsIn(database, 'devices').some((device) => device.uid === uid) ? 'registered' : 'unregistered',
  }),
  block: (uid, { stranger }) => ({
    ...toggle(['unblocked', 'unblock-user'], ['blocked', 'block-user'], { uid: stranger }),
    stored: (database) => (database[`users/${uid}/blocks/${stranger}`] ? 'blocked' : 'unblocked'),
  }),
};

function toggle([off, turnOff], [on, turnOn], args) {
  return {
    first: off,
    next: (state) => (state === off ? on : off),
    call: (state) => [state === off ? turnOff : turnOn, args],
  };
}

/** Whether the call may or may not have taken effect. A broken connection has no status. */
export const isUnknown = ({ status }) => !status || status >= 500;

export class Sequence {
  steps = [];

  constructor(kind, rider, stage) {
    Object.assign(this, { kind, rider, subject: SUBJECTS[kind](rider.uid, stage) });
  }

  /** Sends about `length` calls, of which the share `receipts` have a `requestId`. `send` gives an answer, whatever happens. */
  async play({ length, receipts = 0.3 }, random, send) {
    let state = this.subject.first;
    while (this.steps.length < length) {
      state = this.subject.next(state, random);
      const [name, args] = this.subject.call(state);
      // A receipt makes a commit out of a call that changes nothing, so both ways are tried.
      const requestId = random.chance(receipts) ? `${this.kind}-${this.steps.length}` : undefined;
      const answer = await send(this.rider, name, { ...args, requestId });
      this.steps.push({ name, state, answer });
      // The call after a failure is the one at risk, and any call after that would hide what became of it.
      if (isUnknown(answer)) length = Math.min(this.steps.length + 1, MOST_CALLS);
    }
  }

  /** Whether it ended with a success that an earlier call was still able to overturn. */
  get wasAtRisk() {
    return this.steps.at(-1).answer.status === 200 && this.steps.some(({ answer }) => isUnknown(answer));
  }

  /** What is wrong with its answers or with the stored documents, if anything. */
  problem(database) {
    const told = this.steps.map(({ state, answer }) => `${state} (${answer.reason ?? answer.status})`);
    const story = `${this.rider.uid}'s ${this.kind} went ${told.join(', ')}`;
    let possible = [this.subject.first];
    for (const { state, answer } of this.steps) {
      if (answer.status === 200) possible = [state];
      else if (isUnknown(answer)) possible.push(state);
      // A refusal changes nothing, so it does not stop an earlier call from landing.
      else if (!possible.includes(this.subject.refusals?.[answer.reason])) return `A wrong refusal: ${story}`;
    }
    const stored = this.subject.stored(database);
    return possible.includes(stored) ? undefined : `A later call was overturned: ${story}, and ${stored} is stored`;
  }
}

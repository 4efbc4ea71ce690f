/** Kinds whose every recipient the policy names. For the rest it names only some. */
const EXACT_KINDS = new Set([
  'transfer_offered',
  'transfer_accepted',
  'transfer_declined',
  'transfer_expired',
  'subscription_lapsed',
  'join_approved',
  'member_removed',
  'rsvp_approved',
  'taken_down',
  'buddy_requested',
  'buddy_accepted',
]);

const increase = (counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1);

/** Counts the occasions for each notice. A subject is the id of the offer, ride, group or user that it is about. */
export class Notices {
  #occasions = new Map();
  #mentioned = new Map();
  /** By "uid kind subject": how many must be in that inbox once the sweeps have run. */
  owed = new Map();

  occasion(kind, subject, ...recipients) {
    increase(this.#occasions, `${kind} ${subject}`);
    this.owe(kind, subject, ...recipients);
  }

  /** For an occasion that was counted before its notices fell due. */
  owe(kind, subject, ...recipients) {
    for (const { uid } of recipients) increase(this.owed, `${uid} ${kind} ${subject}`);
  }

  /** A purge removes the notices that name the purged user, so those about this subject are then no longer owed. */
  mention(subject, ...users) {
    this.#mentioned.set(subject, [...(this.#mentioned.get(subject) ?? []), ...users]);
  }

  mayBeErased(subject) {
    return this.#mentioned.get(subject)?.some((user) => user.purged);
  }

  most(key) {
    const [, kind, subject] = key.split(' ');
    return (EXACT_KINDS.has(kind) ? this.owed.get(key) : this.#occasions.get(`${kind} ${subject}`)) ?? 0;
  }
}

//! Putting notices in inboxes. The commit shows each one to the policy's gate, so no sender can forget to.

use octane_policy::effects::Task;
use octane_policy::messages::Notice;
use octane_policy::values::NoticeId;
use octane_policy::visibility::{NoticeFacts, Visibility};
use octane_policy::{Asset, GroupId, Uid};

use crate::documents::{InboxNotice, Job};
use crate::firestore::codec;
use crate::{Key, Path, StoreResult, Work, keys, random};

/// A notice that is staged, but has not passed the gate yet.
pub(crate) struct Outgoing {
    reader: Uid,
    actor: Option<Uid>,
    stored: InboxNotice,
    push: Option<Key<Job>>,
}

impl Work {
    /// Puts a notice in a user's inbox, and queues its push if it has one. The commit drops both, or takes words out,
    /// if the user may not be told.
    pub fn notify(&mut self, uid: &Uid, notice: Notice) -> StoreResult<()> {
        let id = NoticeId::new(random::ordered());
        let task = Task::Push { uid: uid.clone(), notice_id: id.clone(), reached: Vec::new() };
        let push = notice.is_pushed().then(|| self.queue(self.now(), task)).transpose()?;
        let stored = InboxNotice { id, created_at: self.now(), read: false, notice };
        self.put(&keys::notice(uid, &stored.id), &stored)?;
        self.staged.outgoing.push(Outgoing { reader: uid.clone(), actor: self.actor.clone(), stored, push });
        Ok(())
    }

    /// What to load for [`Work::notice_facts`].
    pub fn notice_reads(&self, reader: &Uid, notice: &Notice) -> Vec<Path> {
        let subject = notice.subject();
        let ride = subject.as_ref().and_then(Asset::ride_id);
        let mut paths = Vec::new();
        paths.extend(ride.into_iter().flat_map(|id| [keys::ride(id).path, keys::seat(id, reader).path]));
        paths.extend(group_of(notice).iter().flat_map(|id| [keys::group(id).path, keys::membership(id, reader).path]));
        // Reading a document that is already staged would add a precondition to its write.
        paths.retain(|path| !self.is_known(path));
        paths
    }

    pub fn notice_facts(&self, reader: &Uid, actor: Option<&Uid>, notice: &Notice) -> StoreResult<NoticeFacts> {
        let (reader, actor) = (reader.clone(), actor.cloned());
        let (ride, seat) = match notice.subject() {
            Some(Asset::Ride(id)) => (self.loaded(&keys::ride(&id))?, self.loaded(&keys::seat(&id, &reader))?),
            _ => (None, None),
        };
        let (group, membership) = match group_of(notice) {
            Some(id) => (self.loaded(&keys::group(&id))?, self.loaded(&keys::membership(&id, &reader))?),
            None => (None, None),
        };
        Ok(NoticeFacts { reader, actor, ride, seat, group, membership })
    }

    /// Passes the kept notices through the gate, which sees the facts as the commit will leave them. However many there
    /// are, this takes at most three round trips: for the facts, for block summaries and for blocks.
    pub(super) async fn screen_notices(&mut self) -> StoreResult<()> {
        let outgoing = std::mem::take(&mut self.staged_earlier.outgoing);
        let reads = outgoing.iter().flat_map(|item| self.notice_reads(&item.reader, &item.stored.notice));
        self.load(reads.collect()).await?;
        let screen = |work: &Work, gate: Visibility| -> StoreResult<Vec<_>> {
            let pass = |Outgoing { reader, actor, stored: InboxNotice { notice, .. }, .. }: &Outgoing| {
                Ok(gate.notice(notice.clone(), &work.notice_facts(reader, actor.as_ref(), notice)?))
            };
            outgoing.iter().map(pass).collect()
        };
        let passed = self.consult(screen).await??;

        let writes = &mut self.staged_earlier.writes;
        for (Outgoing { reader, stored, push, .. }, passed) in outgoing.into_iter().zip(passed) {
            let path = keys::notice(&reader, &stored.id).path;
            match passed {
                Some(notice) if notice == stored.notice => {}
                Some(notice) => {
                    let fields = codec::encode(&path, &InboxNotice { notice, ..stored })?;
                    writes.insert(path, Some(fields));
                }
                None => {
                    writes.remove(&path);
                    push.and_then(|job| writes.remove(&job.path));
                }
            }
        }
        Ok(())
    }
}

/// The group that a notice is about, or the one in which its ride was created.
fn group_of(notice: &Notice) -> Option<GroupId> {
    match notice.subject()? {
        Asset::Ride(id) => id.home_group(),
        Asset::Group(id) => Some(id),
    }
}

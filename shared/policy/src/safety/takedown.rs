//! An operator hides a ride or a group from everyone but its owner, or puts it back. Nothing in it is changed.

use crate::effects::{AuditEntry, AuditKind};
use crate::groups::Group;
use crate::messages::NoticeText;
use crate::rides::Ride;
use crate::values::Label;
use crate::{Asset, Effects, Uid};

impl Ride {
    pub fn set_taken_down(&mut self, down: bool, operator: &Uid, note: Option<String>) -> Effects {
        if self.taken_down == down {
            return Effects::none();
        }
        self.taken_down = down;
        let Some(owner) = &self.owner_uid else { return Effects::none() };
        let label = Label { asset: Asset::Ride(self.id.clone()), name: self.title.clone() };
        notify_and_audit(owner, &label, down, operator, note)
    }
}

impl Group {
    pub fn set_taken_down(&mut self, down: bool, operator: &Uid, note: Option<String>) -> Effects {
        if self.taken_down == down {
            return Effects::none();
        }
        self.taken_down = down;
        let label = Label { asset: Asset::Group(self.id.clone()), name: self.name.clone() };
        notify_and_audit(&self.owner_uid, &label, down, operator, note)
    }
}

fn notify_and_audit(owner: &Uid, label: &Label, down: bool, operator: &Uid, note: Option<String>) -> Effects {
    let mut effects = Effects::none();
    let (text, entry) = match down {
        true => (
            NoticeText::TakenDown { asset: label },
            AuditKind::TakenDown.because(format!("An operator took the {label} down.")),
        ),
        false => (
            NoticeText::PutBack { asset: label },
            AuditKind::PutBack.because(format!("An operator put the {label} back.")),
        ),
    };
    effects.notify(owner, text.notice());
    effects.audit(owner, AuditEntry { note, ..entry.about(label).done_by(operator) });
    effects
}

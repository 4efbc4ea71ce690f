//! An operator hides a ride or a group from everyone but its owner, or puts it back. Nothing in it is changed.

use crate::effects::{AuditEntry, AuditKind};
use crate::groups::Group;
use crate::messages::NoticeText;
use crate::rides::Ride;
use crate::values::Label;
use crate::{Asset, Effects, Uid};

impl Ride {
    pub fn set_taken_down(&mut self, down: bool, operator: &Uid, note: Option<String>) -> Effects {
        let changed = std::mem::replace(&mut self.taken_down, down) != down;
        let label = Label { asset: Asset::Ride(self.id.clone()), name: self.title.clone() };
        tell(self.owner_uid.as_ref().filter(|_| changed), &label, down, operator, note)
    }
}

impl Group {
    pub fn set_taken_down(&mut self, down: bool, operator: &Uid, note: Option<String>) -> Effects {
        let changed = std::mem::replace(&mut self.taken_down, down) != down;
        let label = Label { asset: Asset::Group(self.id.clone()), name: self.name.clone() };
        tell(changed.then_some(&self.owner_uid), &label, down, operator, note)
    }
}

fn tell(owner: Option<&Uid>, label: &Label, down: bool, operator: &Uid, note: Option<String>) -> Effects {
    let mut effects = Effects::none();
    let Some(owner) = owner else { return effects };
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

//! The policy's and the stores' time: real time plus an offset, or held still.

use std::sync::{Arc, Mutex};

use octane_functions::system_time;
use octane_policy::Time;
use octane_policy::values::Span;
use serde::{Deserialize, Serialize};

use crate::world::lock;

#[derive(Clone, Default)]
pub struct Clock(Arc<Mutex<Setting>>);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Setting {
    offset_millis: i64,
    held_at: Option<Time>,
}

impl Clock {
    pub fn now(&self) -> Time {
        let setting = lock(&self.0);
        setting.held_at.unwrap_or_else(|| system_time() + Span::milliseconds(setting.offset_millis))
    }

    pub fn setting(&self) -> Setting {
        *lock(&self.0)
    }

    pub fn restore(&self, setting: Setting) {
        *lock(&self.0) = setting;
    }

    /// `hold` stops or restarts the clock, and `None` leaves it as it is.
    pub fn set(&self, time: Time, hold: Option<bool>) {
        let mut setting = lock(&self.0);
        setting.offset_millis = time.millis() - system_time().millis();
        setting.held_at = hold.unwrap_or(setting.held_at.is_some()).then_some(time);
    }
}

//! Random and hashed bits from which ids are made, and the system clock.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

use aws_lc_rs::digest::{Context, SHA256};
use octane_policy::Time;
use octane_policy::values::Entropy;

/// 128 bits that cannot be guessed.
#[expect(clippy::expect_used, reason = "without the system's generator no id is safe to issue")]
pub fn entropy() -> Entropy {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the system's random generator works");
    Entropy(u128::from_be_bytes(bytes))
}

/// The system's time. Unlike the policy's clock, the sandbox cannot move or stop it.
pub fn real_time() -> Time {
    Time::from_millis(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_millis() as i64))
}

/// Unique bits that increase with each call in this process. Ids made from them keep the order of entries that were
/// written in the same millisecond.
pub fn ordered() -> Entropy {
    static LAST: AtomicU64 = AtomicU64::new(0);
    let micros = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_micros() as u64);
    LAST.fetch_max(micros, Ordering::Relaxed);
    Entropy(u128::from(LAST.fetch_add(1, Ordering::Relaxed)) << 64 | entropy().0 >> 64)
}

/// The first 128 bits of the SHA-256 of `parts`. Each part is hashed with its length, so `["ab", "c"]` and `["a",
/// "bc"]` differ.
pub fn digest(parts: &[&str]) -> Entropy {
    let mut context = Context::new(&SHA256);
    for part in parts {
        context.update(&(part.len() as u64).to_be_bytes());
        context.update(part.as_bytes());
    }
    truncate(context.finish().as_ref())
}

/// The first 128 bits of a hash.
pub fn truncate(hash: &[u8]) -> Entropy {
    Entropy(hash.iter().take(16).fold(0, |bits, byte| bits << 8 | u128::from(*byte)))
}

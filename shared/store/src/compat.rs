//! What only programs written against an earlier release use. Our own code and tests leave it alone.

#[deprecated(note = "moved to `documents`")]
pub mod billing {
    pub use crate::documents::{Claim, Pause};
}

#[deprecated(note = "only this crate needs it")]
pub mod geo {
    pub use crate::indexing::geo::{cover, distance_km, geohash};
}

#[deprecated(note = "moved to `documents`")]
pub mod jobs {
    pub use crate::documents::{Job, JobSummary, Sweep};
}

#[deprecated(note = "moved to `documents`")]
pub mod kinds {
    pub use crate::documents::kinds::{KINDS, Kind, schema};
}

#[deprecated(note = "moved to `search`")]
pub mod nearest {
    pub use crate::search::{Frontier, Rank, Search};
}

#[deprecated(note = "moved to `documents`")]
pub mod positions {
    pub use crate::documents::positions::{Board, Entry, Position, board_of, boards, boards_in_use};
}

#[deprecated(note = "only this crate needs it")]
pub mod rates {}

#[deprecated(note = "only this crate needs it")]
pub mod text {
    pub use crate::indexing::text::fold;
}

#[deprecated(note = "moved to `documents`")]
pub mod wishes {
    pub use crate::documents::Wish;
}

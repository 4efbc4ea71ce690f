//! Blocks, reports and takedowns. Removing someone from a ride or a group is in the `rides` and `groups` modules.

mod blocks;
mod reports;
mod takedown;

pub use blocks::{Block, BlockScene, BlockSummary};
pub use reports::{Complaint, Report, ReportReason, Reported, Words};

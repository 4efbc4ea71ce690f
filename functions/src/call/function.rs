//! What the framework knows of a function.

use octane_policy::accounts::Gate;
use octane_policy::limits::{DEFAULT_PAGE_SIZE, LARGEST_PAGE, READS_PER_ATTEMPT, READS_PER_ITEM};
use octane_store::Priority;
use octane_store::documents::Sweep;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::Value;

use super::{Callable, Pace, Parsed, args};

/// A group of settings without which a function cannot work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Ledger,
    LiveKit,
    Places,
    Stores,
    Scheduler,
}

/// How many documents one attempt at a call may read, besides the fixed number that every call may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadBudget {
    /// None.
    Fixed,
    /// Some for each item of the `pageSize` that it asks for.
    PerPageItem,
    /// Some for each id in the argument of this name.
    PerId(&'static str),
}

impl ReadBudget {
    /// The arguments have not been checked yet, so no count is taken beyond the largest page.
    pub fn for_arguments(self, data: &Value) -> usize {
        let items = match self {
            Self::Fixed => 0,
            Self::PerPageItem => data["pageSize"].as_u64().map_or(DEFAULT_PAGE_SIZE, |size| size as usize),
            Self::PerId(argument) => data[argument].as_array().map_or(0, Vec::len),
        };
        READS_PER_ATTEMPT + READS_PER_ITEM * items.min(LARGEST_PAGE as usize)
    }
}

pub struct Function {
    pub name: &'static str,
    pub kind: Kind,
    pub needs: &'static [Need],
}

pub enum Kind {
    Callable(CallableSpec),
    Webhook,
    Sweep(Sweep),
}

pub struct CallableSpec {
    pub gate: Gate,
    /// Whether a `requestId` makes a repeat give the first result.
    pub remembered: bool,
    pub(crate) read_budget: ReadBudget,
    pub(crate) pace: Pace,
    pub(crate) priority: Priority,
    pub(crate) crowds_on: Option<&'static str>,
    pub(crate) takes_code_alone: bool,
    pub(crate) parse: fn(&Value) -> octane_policy::Decision<Box<dyn Parsed>>,
    pub(crate) arguments_schema: fn(&mut SchemaGenerator) -> Schema,
    pub(crate) result_schema: fn(&mut SchemaGenerator) -> Schema,
}

pub const fn callable<C: Callable>() -> Function {
    let spec = CallableSpec {
        gate: C::GATE,
        remembered: C::REMEMBERED,
        read_budget: C::READ_BUDGET,
        pace: C::PACE,
        priority: C::PRIORITY,
        crowds_on: C::CROWDS_ON,
        takes_code_alone: C::TAKES_CODE_ALONE,
        parse: |data| Ok(Box::new(args::parse::<C>(data)?)),
        arguments_schema: C::json_schema,
        result_schema: C::Output::json_schema,
    };
    Function { name: C::NAME, kind: Kind::Callable(spec), needs: C::NEEDS }
}

pub const fn sweep(sweep: Sweep, needs: &'static [Need]) -> Function {
    Function { name: sweep.name(), kind: Kind::Sweep(sweep), needs }
}

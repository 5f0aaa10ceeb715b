//! A module for each attribute, and the one list of them. `change`, `helpers` and `upkeep` hold what some share.

pub mod auto_fill;
pub mod cascade_touch;
mod change;
mod event_trigger;
pub mod guard;
pub mod helpers;
pub mod history;
pub mod nested_set;
pub mod optimistic_lock;
pub(crate) mod partitioned;
pub mod positioned;
pub mod soft_delete;
mod spec;
mod trace;
pub mod trigger;
mod upkeep;
pub mod writable_view;

pub use self::auto_fill::{Stamp, StampKind};
pub use self::event_trigger::{DdlEvent, EventTrigger};
pub use self::spec::{Invariant, TableSpec};
use crate::ScriptError;
use crate::syntax::{Options, Parser, Phrase, Result};
use crate::unit::{Draft, Unit};

/// Takes the attributes that have options: each variant, its spec, and its names in a declaration.
/// A spec has the methods `name`, `unit`, `options` and `take`.
macro_rules! attributes {
    ($($(#[$doc:meta])* $variant:ident($spec:ty) = $names:pat,)*) => {
        /// One attribute of an entity.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Attribute {
            $($(#[$doc])* $variant($spec),)*
            /// `#[partitioned]`
            Partitioned,
            /// `#[trace]`
            Trace,
            /// An attribute with a mistake that the compiler cannot see, and what that is.
            Unresolved(String),
        }

        impl Attribute {
            /// The feature and its subject, which tell it from the table's others.
            fn name(&self) -> String {
                match self {
                    $(Self::$variant(spec) => spec.name(),)*
                    Self::Partitioned => partitioned::ATTRIBUTE.to_owned(),
                    Self::Trace => "trace".to_owned(),
                    Self::Unresolved(_) => String::new(),
                }
            }

            fn unit(&self, table: &TableSpec, draft: &Draft) -> Option<Unit> {
                match self {
                    $(Self::$variant(spec) => Some(spec.unit(table, draft)),)*
                    Self::Partitioned => Some(partitioned::unit(table, draft)),
                    Self::Trace => Some(trace::unit(table, draft)),
                    Self::Unresolved(_) => None,
                }
            }

            pub(crate) fn options(&self) -> Options {
                match self {
                    $(Self::$variant(spec) => spec.options(),)*
                    Self::Partitioned | Self::Trace => Options::new(self.name()),
                    Self::Unresolved(_) => Options::new("unresolved"),
                }
            }

            pub(crate) fn from_options(options: Options) -> Result<Self> {
                options.read(|options| match &*options.name {
                    $($names => <$spec>::take(options).map(Self::$variant),)*
                    partitioned::ATTRIBUTE => Ok(Self::Partitioned),
                    "trace" => Ok(Self::Trace),
                    name => Err(ScriptError::Unknown(format!("the attribute `{name}`"))),
                })
            }
        }
    };
}

attributes! {
    /// `#[positioned]`
    Positioned(positioned::Spec) = "positioned",
    /// `#[nested_set]`
    NestedSet(nested_set::Spec) = "nested_set",
    /// `#[auto_fill]`
    AutoFill(auto_fill::Spec) = "auto_fill",
    /// `#[cascade_touch]`
    CascadeTouch(cascade_touch::Spec) = "cascade_touch",
    /// `#[history]`
    History(history::Spec) = "history",
    /// `#[trigger]`
    Trigger(trigger::Spec) = "trigger",
    /// `#[writable_view]`
    WritableView(writable_view::Spec) = "writable_view",
    /// `#[protect]`, `#[read_only]` or `#[state_machine]`
    Guard(guard::Spec) = "protect" | "read_only" | "state_machine",
    /// `#[soft_delete]`
    SoftDelete(soft_delete::Spec) = "soft_delete",
    /// `#[optimistic_lock]`
    OptimisticLock(optimistic_lock::Spec) = "optimistic_lock",
    /// A trigger on DDL, whose table stands for the database.
    EventTrigger(EventTrigger) = "event_trigger" | "ddl_log",
}

/// Triggers fire in the order of their names. This number orders the features among themselves.
#[derive(Clone, Copy)]
enum FiringOrder {
    /// Before any other has acted.
    Trace = 10,
    Partitioned = 12,
    /// Before any work is done for a statement that fails.
    Guard = 15,
    Positioned = 20,
    /// After lists, whose positions a tree may be sorted by.
    NestedSet = 30,
    /// After both, which put back the positions and keys that a write may not change.
    OptimisticLock = 35,
    /// After that too, so that a value can read the new version.
    AutoFill = 40,
    CascadeTouch = 50,
    /// After all that write the row.
    History = 60,
    /// Its writes come when those that led to them are settled and recorded.
    SoftDelete = 65,
    /// `#[trigger]`. It comes before the upkeep of a row, and after that of a statement.
    Trigger = 70,
    WritableView = 80,
}

impl From<FiringOrder> for u8 {
    fn from(order: FiringOrder) -> Self {
        order as Self
    }
}

impl Attribute {
    /// On one line.
    pub(crate) fn declaration(&self) -> String {
        Phrase::new("").attribute(&self.options()).on_one_line()
    }

    pub(crate) fn from_declaration(text: &str) -> Result<Self> {
        Self::from_options(Parser::new(text).attribute()?)
    }
}

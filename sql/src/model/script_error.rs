//! Why a migration's text cannot be used.

use crate::{FORMAT, UnitId};

/// Why a migration's text cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum ScriptError {
    /// There is SQL before the first step.
    #[error("it has SQL outside of any step")]
    StraySql,
    /// A step's first line cannot be read.
    #[error("the first line of a step cannot be read: {0}")]
    Header(#[from] serde_json::Error),
    /// An installation's SQL does not match its digest.
    #[error("the SQL for {0} was edited")]
    Edited(UnitId),
    /// A later release wrote it.
    #[error("it is of format {0}, but this release reads only formats up to {FORMAT}")]
    Format(u32),
    /// A declaration has a word, an attribute, an option or a value that a later release may know.
    #[error("this release does not know {0}")]
    Unknown(String),
    /// A declaration breaks the rules of its format.
    #[error("{0}")]
    Malformed(String),
}

impl ScriptError {
    /// What to do about it.
    pub fn fix(&self) -> &'static str {
        match self {
            Self::Format(_) => "upgrade orm-triggers",
            Self::Unknown(_) | Self::Header(_) => {
                "upgrade orm-triggers, or restore the generated file if it was edited"
            }
            _ => "restore the generated file",
        }
    }
}

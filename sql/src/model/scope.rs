//! What an attribute watches, and what its writers lock.

/// The columns whose change counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Only these.
    Watch(Vec<String>),
    /// All of the table's but these, whether the entity has them or not.
    Ignore(Vec<String>),
}

impl Scope {
    pub(crate) fn columns(&self) -> &[String] {
        match self {
            Self::Watch(columns) | Self::Ignore(columns) => columns,
        }
    }

    /// Those that are compared one by one.
    pub(crate) fn watched(&self) -> &[String] {
        match self {
            Self::Watch(columns) => columns,
            Self::Ignore(_) => &[],
        }
    }
}

/// What writers lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    /// The lists or trees they change.
    Group,
    /// All of them at once, before any row.
    Table,
}

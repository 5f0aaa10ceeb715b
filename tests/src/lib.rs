//! Compiles the examples in the manual.

macro_rules! pages {
    ($($name:ident = $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme = "../../README.md",
    adopting = "../../docs/adopting.md",
    concurrency = "../../docs/concurrency.md",
    diesel = "../../docs/diesel.md",
    errors = "../../docs/errors.md",
    generated_entities = "../../docs/generated_entities.md",
    guards = "../../docs/guards.md",
    helpers = "../../docs/helpers.md",
    history = "../../docs/history.md",
    migrations = "../../docs/migrations.md",
    nested_set = "../../docs/nested_set.md",
    optimistic_lock = "../../docs/optimistic_lock.md",
    partitions = "../../docs/partitions.md",
    positioned = "../../docs/positioned.md",
    soft_delete = "../../docs/soft_delete.md",
    sparse = "../../docs/sparse.md",
    state_machine = "../../docs/state_machine.md",
    timestamps = "../../docs/timestamps.md",
    triggers = "../../docs/triggers.md",
    views = "../../docs/views.md",
}

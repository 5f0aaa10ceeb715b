mod alter;
mod assorted;
pub mod command_line;
mod declarations;
mod end_to_end;
#[path = "../../fixtures/format_1/kanban/lib.rs"]
mod format_1;
mod formats;
mod generate;
mod life_cycle;
mod locks;
mod managed;
pub mod project;
mod status;
mod sync;
mod upgrade;

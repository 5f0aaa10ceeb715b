mod alter;
pub mod command_line;
mod end_to_end;
mod generate;
mod life_cycle;
pub mod project;
mod status;
mod sync;

//! The `triggers` commands for this project.

fn main() {
    orm_triggers::diesel::cli::run(diesel_board::triggers());
}

//! The Diesel example's command line, built here so that the tests can find it.

fn main() {
    orm_triggers::diesel::cli::run(diesel_board::triggers());
}

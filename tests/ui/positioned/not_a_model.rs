#[derive(orm_triggers::Triggers)]
#[positioned]
pub struct Card {
    pub position: i32,
}

fn main() {}

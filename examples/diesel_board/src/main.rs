//! Migrates a small board in a scratch database, then changes it through the helpers and through
//! Diesel's own statements.

use std::time::SystemTime;

use anyhow::{Context, Result, anyhow, ensure};
use diesel::prelude::*;
use diesel_board::schema::{cards, lists};
use diesel_board::{Card, List, MIGRATIONS, NewCard};
use diesel_migrations::MigrationHarness;
use orm_triggers::prelude::*;
use scratch_postgres::Scratch;

fn main() -> Result<()> {
    let scratch = Scratch::create()?;
    let connection = &mut PgConnection::establish(scratch.url())?;
    connection
        .run_pending_migrations(MIGRATIONS)
        .map_err(|error| anyhow!(error))?;

    let names = [lists::name.eq("To do"), lists::name.eq("Done")];
    let ids: Vec<i64> = diesel::insert_into(lists::table)
        .values(&names)
        .returning(lists::id)
        .load(connection)?;
    let (list_id, done) = (ids[0], ids[1]);
    let new_cards = ["design", "build", "ship"].map(|title| NewCard { list_id, title });
    diesel::insert_into(cards::table)
        .values(&new_cards)
        .execute(connection)?;
    show(connection, "Three cards, inserted without a position")?;
    let now = diesel::dsl::sql::<diesel::sql_types::Timestamp>("now() AT TIME ZONE 'UTC'");
    let start: SystemTime = diesel::select(now).get_result(connection)?;

    let plan = Card::insert_at(
        connection,
        NewCard {
            list_id,
            title: "plan",
        },
        2,
    )?;
    show(connection, "Card::insert_at(connection, plan, 2)")?;

    plan.move_to_group(connection, done)?;
    show(connection, "plan.move_to_group(connection, done)")?;

    diesel::delete(cards::table.filter(cards::title.eq("design"))).execute(connection)?;
    show(connection, "A plain delete")?;

    let refusal = plan
        .remove(connection)
        .err()
        .and_then(|error| error.refusal());
    println!(
        "plan.remove(connection)\n    {:?}\n",
        refusal.context("the plan was deleted")?
    );

    let then = Card::as_of(start)
        .select(cards::title)
        .order(cards::position);
    println!("At the start: {:?}", then.load::<String>(connection)?);

    let violations = diesel_board::triggers().for_diesel().check(connection)?;
    ensure!(violations.is_empty(), "{violations:?}");
    Ok(())
}

fn show(connection: &mut PgConnection, step: &str) -> Result<()> {
    println!("{step}");
    for list in lists::table
        .select(List::as_select())
        .order(lists::id)
        .load(connection)?
    {
        let cards = Card::list(list.id).load(connection)?.into_iter();
        let cards: String = cards
            .map(|card| format!("  {} {}", card.position, card.title))
            .collect();
        println!("    {:5} |{cards}", list.name);
    }
    println!();
    Ok(())
}

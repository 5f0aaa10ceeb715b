//! Locks the trees that a helper will change before it writes, and in one order, which is why
//! helpers cannot deadlock.

use orm_triggers_sql::setting::REPAIR_REQUEST;
use orm_triggers_sql::{Verb, lock_request};
use sea_orm::{ConnectionTrait, DbErr, TransactionSession, TransactionTrait, Value};

use super::NestedSetEntity;
use super::node::{Node, NodeRef, fetch};
use crate::connection::{Answer, Parameters, answer, require_postgres};
use crate::entity::table_name;

pub(super) async fn lock<E: NestedSetEntity>(
    transaction: &impl ConnectionTrait,
    verb: Verb,
    trees: &[Vec<Value>],
) -> Result<Answer, DbErr> {
    request::<E>(transaction, verb, "", trees).await
}

pub(super) async fn repair<E: NestedSetEntity>(
    db: &impl TransactionTrait,
    tree: Vec<Value>,
) -> Result<u64, DbErr> {
    let transaction = db.begin().await?;
    let written = request::<E>(&transaction, Verb::Update, REPAIR_REQUEST, &[tree]).await?;
    transaction.commit().await?;
    Ok(written.value.unsigned_abs())
}

/// Begins a transaction that holds `destination` and the trees of `nodes`, and reads those nodes.
///
/// Their trees are only a guess. If it proves wrong, the locks are given up first, since adding
/// to them could break their order.
pub(super) async fn hold<E: NestedSetEntity, C: TransactionTrait>(
    db: &C,
    verb: Verb,
    mut nodes: Vec<NodeRef>,
    destination: Option<&Vec<Value>>,
) -> Result<(C::Transaction, Vec<E::Model>), DbErr> {
    loop {
        let guessed = nodes.iter().filter_map(|node| node.tree.as_ref());
        let trees: Vec<_> = guessed.chain(destination).cloned().collect();
        let transaction = db.begin().await?;
        let answer = lock::<E>(&transaction, verb, &trees).await?;
        answer.require_upkeep(&table_name::<E>())?;

        let mut models = Vec::new();
        for node in &mut nodes {
            let model = fetch::<E>(&transaction, &node.key).await?;
            node.tree = Some(Node::of(&model).tree);
            models.push(model);
        }
        let mut found = nodes.iter().filter_map(|node| node.tree.as_ref());
        if found.all(|tree| trees.contains(tree)) {
            return Ok((transaction, models));
        }
        transaction.rollback().await?;
    }
}

async fn request<E: NestedSetEntity>(
    transaction: &impl ConnectionTrait,
    verb: Verb,
    prefix: &'static str,
    trees: &[Vec<Value>],
) -> Result<Answer, DbErr> {
    require_postgres(transaction)?;
    let channel = E::__definition().channel();
    let mut parameters = Parameters::default();
    let request = format!(
        "'{prefix}' || {}",
        lock_request(&parameters.bind_all(trees))
    );
    let query = format!("{} {}", channel.carrier(verb), channel.ask(&request));
    transaction.execute_raw(parameters.statement(query)).await?;
    answer(transaction, &channel, &table_name::<E>()).await
}

//! Takes every lock that a helper will need before it writes, in the one order that all helpers
//! use. That is why they cannot deadlock.

use std::collections::HashSet;

use orm_triggers_sql::{Verb, lock_request};
use sea_orm::sea_query::{Expr, LockType, Query};
use sea_orm::{
    Condition, ConnectionTrait, DbErr, Order, TransactionSession, TransactionTrait, Value,
};

use super::PositionedEntity;
use super::definition::ListDefinition;
use super::row::{Row, fetch};
use crate::connection::{Answer, Parameters, answer, require_postgres};
use crate::entity::{key_columns, table_name};

/// The lists that a write will change, for each `#[positioned]` that it concerns.
pub(super) struct Claim<'a, E: PositionedEntity> {
    own: &'a ListDefinition<E>,
    verb: Verb,
    lists: Vec<(ListDefinition<E>, Vec<Vec<Value>>)>,
}

impl<'a, E: PositionedEntity> Claim<'a, E> {
    /// `versions` are the rows as they will be and as they are.
    pub fn new(own: &'a ListDefinition<E>, verb: Verb, versions: &[Row<E>]) -> Self {
        let groups = |list: &ListDefinition<E>| {
            let mut groups: Vec<_> = versions.iter().filter_map(|row| row.group(list)).collect();
            let mut seen = HashSet::new();
            groups.retain(|group| seen.insert(group.clone()));
            groups
        };
        let regroups = groups(own).len() > 1;
        let concerned = E::__definitions().into_iter().filter(|list| {
            list.is(own) || verb != Verb::Update || regroups && list.depends_on_group_of(own)
        });
        let lists = concerned.map(|list| {
            let groups = groups(&list);
            (list, groups)
        });
        Self {
            own,
            verb,
            lists: lists.collect(),
        }
    }

    /// Locks the lists. The answer is the last position in the list of the first version.
    pub async fn take(&self, transaction: &impl ConnectionTrait) -> Result<Answer, DbErr> {
        require_postgres(transaction)?;
        let mut parameters = Parameters::default();
        let requests = (self.lists.iter()).map(|(list, groups)| {
            list.channel()
                .ask(&lock_request(&parameters.bind_all(groups)))
        });
        let requests = requests.collect::<Vec<_>>().join(", ");
        let channel = self.own.channel();
        let query = format!("{} {requests}", channel.carrier(self.verb));
        transaction.execute_raw(parameters.statement(query)).await?;
        let answer = answer(transaction, &channel, &table_name::<E>()).await?;

        if E::__definitions().len() > 1 {
            self.lock_rows(transaction).await?;
        }
        Ok(answer)
    }

    /// Like [`take`](Self::take), for a write that relies on the triggers.
    pub async fn take_for_writing(&self, transaction: &impl ConnectionTrait) -> Result<i64, DbErr> {
        let answer = self.take(transaction).await?;
        answer.require_upkeep(&table_name::<E>())?;
        Ok(answer.value)
    }

    /// Lists of different attributes share rows, and would lock them in different orders.
    async fn lock_rows(&self, transaction: &impl ConnectionTrait) -> Result<(), DbErr> {
        let lists = self.lists.iter();
        let members =
            lists.flat_map(|(list, groups)| groups.iter().map(|group| list.members(group)));
        let rows = Query::select()
            .expr(Expr::Constant(true.into()))
            .from(E::default().table_ref())
            .cond_where(members.fold(Condition::any(), Condition::add))
            .order_by_columns(
                key_columns::<E>()
                    .into_iter()
                    .map(|column| (column, Order::Asc)),
            )
            .lock(LockType::NoKeyUpdate)
            .take();
        transaction.execute(&rows).await.map(drop)
    }

    fn names_the_lists_of(&self, other: &Self) -> bool {
        let theirs = other.lists.iter().map(|(_, groups)| groups);
        self.lists.iter().map(|(_, groups)| groups).eq(theirs)
    }
}

/// A transaction that holds the lists of some rows.
pub(super) struct Held<T, E: PositionedEntity> {
    pub transaction: T,
    /// The rows, read under the locks.
    pub models: Vec<E::Model>,
    pub rows: Vec<Row<E>>,
    /// The last position in the list of the first destination, or else of the first row.
    pub last: i64,
}

/// Locks the lists that `rows` are in and those that `destinations` puts them in.
///
/// The groups in `rows` are only a guess. If it proves wrong, the locks are given up first, since
/// adding to them could break their order.
pub(super) async fn hold<E: PositionedEntity, C: TransactionTrait>(
    db: &C,
    own: &ListDefinition<E>,
    verb: Verb,
    mut guess: Vec<Row<E>>,
    destinations: impl Fn(&[Row<E>]) -> Vec<Row<E>>,
) -> Result<Held<C::Transaction, E>, DbErr> {
    let claim_for = |rows: &[Row<E>]| Claim::new(own, verb, &[&destinations(rows), rows].concat());
    loop {
        let transaction = db.begin().await?;
        let claim = claim_for(&guess);
        let last = claim.take_for_writing(&transaction).await?;
        let models = fetch(&transaction, &guess).await?;
        let rows: Vec<_> = models.iter().map(Row::of).collect();
        if claim_for(&rows).names_the_lists_of(&claim) {
            return Ok(Held {
                transaction,
                models,
                rows,
                last,
            });
        }
        transaction.rollback().await?;
        guess = rows;
    }
}

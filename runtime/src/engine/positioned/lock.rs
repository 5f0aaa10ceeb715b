//! Takes every lock that a helper will need before it writes, in the one order that all helpers
//! use. That is why they cannot deadlock.

use std::collections::HashSet;

use orm_triggers_sql::positioned::Spec;
use orm_triggers_sql::{Verb, lock_request};

use super::List;
use crate::engine::request::Answer;
use crate::engine::session::{Outcome, Reader, Session};
use crate::engine::sql::{Parameters, Value, identity};
use crate::engine::table::Row;

type Group<B> = Vec<Value<B>>;

/// The lists that a write will change, for each `#[positioned]` that it concerns.
pub(super) struct Claim<'a, B> {
    list: &'a List,
    verb: Verb,
    lists: Vec<(&'a Spec, Vec<Group<B>>)>,
}

impl<'a, B: Clone> Claim<'a, B> {
    /// `versions` are the rows as they will be and as they are.
    pub fn new(list: &'a List, verb: Verb, versions: &[Row<B>]) -> Self {
        let groups = |spec: &Spec| {
            let mut groups: Vec<_> = versions
                .iter()
                .filter_map(|row| row.all(&spec.group))
                .collect();
            let mut seen = HashSet::new();
            groups.retain(|group| seen.insert(identity(group)));
            groups
        };
        let (own, regroups) = (&list.own, groups(&list.own).len() > 1);
        let follows_group = |spec: &Spec| spec.columns().any(|column| own.group.contains(column));
        let concerned = (list.all.iter())
            .filter(|spec| *spec == own || verb != Verb::Update || regroups && follows_group(spec));
        Self {
            list,
            verb,
            lists: concerned.map(|spec| (spec, groups(spec))).collect(),
        }
    }

    /// Locks the lists. The answer is the last position in the list of the first version.
    pub async fn take<S: Session<Bound = B>>(&self, session: &mut S) -> Outcome<S, Answer> {
        let (table, mut parameters) = (&self.list.table.name, Parameters::new());
        let requests = self.lists.iter().map(|(spec, groups)| {
            let groups: Vec<_> = groups
                .iter()
                .map(|group| parameters.values(group))
                .collect();
            spec.channel(table).ask(&lock_request(&groups))
        });
        let requests = requests.collect::<Vec<_>>().join(", ");
        let channel = self.list.own.channel(table);
        let query = format!("{} {requests}", channel.carrier(self.verb));
        session.execute(parameters.sql(&query)).await?;
        let answer = Answer::read(session, &channel, table).await?;

        if self.list.all.len() > 1 {
            self.lock_rows(session).await?;
        }
        Ok(answer)
    }

    /// Lists of different attributes share rows, and would lock them in different orders.
    async fn lock_rows<S: Session<Bound = B>>(&self, session: &mut S) -> Outcome<S, ()> {
        let (table, mut parameters) = (&self.list.table, Parameters::new());
        let mut members = "false".to_owned();
        for (spec, groups) in &self.lists {
            for group in groups {
                members += &format!(" OR {}", self.list.is_member(spec, group, &mut parameters));
            }
        }
        let key: Vec<_> = table
            .key
            .iter()
            .map(|column| table.column(column))
            .collect();
        let (name, key) = (table.name.quoted(), key.join(", "));
        let query =
            format!("SELECT true FROM {name} WHERE {members} ORDER BY {key} FOR NO KEY UPDATE");
        session.execute(parameters.sql(&query)).await.map(drop)
    }
}

/// Rows whose lists are locked.
pub(super) struct Held<M> {
    /// As read under the locks.
    pub models: Vec<M>,
    /// The last position in the list of the first destination, or else of the first row.
    pub last: i64,
}

impl List {
    /// Locks the lists that `rows` are in and those that `destinations` puts them in, and replaces
    /// `rows` with what is stored.
    ///
    /// Their groups are only a guess. If it proves wrong this gives `None`, and the caller gives up
    /// the locks before it tries again, since adding to them could break their order.
    pub(super) async fn hold<R: Reader>(
        &self,
        reader: &mut R,
        verb: Verb,
        rows: &mut Vec<Row<R::Bound>>,
        destinations: impl Fn(&[Row<R::Bound>]) -> Vec<Row<R::Bound>>,
    ) -> Outcome<R, Option<Held<R::Model>>> {
        let claim_for =
            |rows: &[Row<R::Bound>]| Claim::new(self, verb, &[&destinations(rows), rows].concat());
        let claim = claim_for(rows);
        let last = claim
            .take(reader)
            .await?
            .for_writing::<R>(&self.table.name)?;
        let keys: Vec<_> = rows.iter().map(|row| self.key(row)).collect();
        let models = self.table.fetch_all(reader, &keys).await?;
        *rows = models.iter().map(|model| self.row_of::<R>(model)).collect();
        Ok((claim_for(rows).lists == claim.lists).then_some(Held { models, last }))
    }
}

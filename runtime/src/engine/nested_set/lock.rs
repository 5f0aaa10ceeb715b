//! Locks the trees that a helper will change before it writes, and in one order, which is why
//! helpers cannot deadlock.

use orm_triggers_sql::setting::REPAIR_REQUEST;
use orm_triggers_sql::{Verb, lock_request};

use super::Tree;
use super::place::NodeRef;
use crate::engine::request::Answer;
use crate::engine::session::{Outcome, Reader, Session, Transact};
use crate::engine::sql::{Parameters, Value};

impl Tree {
    pub async fn lock<S: Session>(
        &self,
        session: &mut S,
        tree: Vec<Value<S::Bound>>,
    ) -> Outcome<S, ()> {
        self.request(session, Verb::Update, "", &[tree])
            .await
            .map(drop)
    }

    pub async fn repair<S: Transact>(
        &self,
        session: &mut S,
        tree: Vec<Value<S::Bound>>,
    ) -> Outcome<S, u64> {
        session.begin().await?;
        let written = self
            .request(session, Verb::Update, REPAIR_REQUEST, &[tree])
            .await;
        Ok(session.finish(written).await?.value.unsigned_abs())
    }

    /// Locks `destination` and the trees of `nodes`, and reads those nodes.
    ///
    /// Their trees are only a guess, which this corrects. If it was wrong this gives `None`, and the
    /// caller gives up the locks before it tries again, since adding to them could break their order.
    pub(super) async fn hold<R: Reader>(
        &self,
        reader: &mut R,
        verb: Verb,
        nodes: &mut [NodeRef<R::Bound>],
        destination: Option<&Vec<Value<R::Bound>>>,
    ) -> Outcome<R, Option<Vec<R::Model>>> {
        let guessed = nodes.iter().filter_map(|node| node.tree.as_ref());
        let trees: Vec<_> = guessed.chain(destination).cloned().collect();
        let answer = self.request(reader, verb, "", &trees).await?;
        answer.for_writing::<R>(&self.table.name)?;

        let mut models = Vec::new();
        for node in &mut *nodes {
            let model = self.table.fetch(reader, &node.key).await?;
            node.tree = Some(self.node_of::<R>(&model).tree);
            models.push(model);
        }
        let mut found = nodes.iter().filter_map(|node| node.tree.as_ref());
        Ok(found.all(|tree| trees.contains(tree)).then_some(models))
    }

    async fn request<S: Session>(
        &self,
        session: &mut S,
        verb: Verb,
        prefix: &'static str,
        trees: &[Vec<Value<S::Bound>>],
    ) -> Outcome<S, Answer> {
        let (channel, mut parameters) = (self.spec.channel(&self.table.name), Parameters::new());
        let trees: Vec<_> = trees.iter().map(|tree| parameters.values(tree)).collect();
        let request = format!("'{prefix}' || {}", lock_request(&trees));
        let query = format!("{} {}", channel.carrier(verb), channel.ask(&request));
        session.execute(parameters.sql(&query)).await?;
        Answer::read(session, &channel, &self.table.name).await
    }
}

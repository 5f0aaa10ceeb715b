//! A helper's one statement: it binds the arguments, calls the routine, and decodes the reply.

use orm_triggers_sql::TableName;
use orm_triggers_sql::helpers::{
    Block, Failure, Given, Relation, Reply, Reports, Request, Routine, Task, unfit_rows,
};

use super::session::{Caller, Outcome, Session, Transact};
use super::sql::{Parameters, Part, Sql, Value};
use crate::TriggerError;

type Values<B> = Vec<Value<B>>;

/// A request to a routine, with its values. They are described at [`Given`].
#[derive(Clone)]
pub(crate) struct Call<B> {
    pub routine: Routine,
    pub request: Request,
    pub row: Values<B>,
    pub target: Values<B>,
    pub group: Values<B>,
    pub keys: Values<B>,
    pub values: Option<Vec<(String, Value<B>)>>,
}

/// The stored rows, or else a reply without any.
type Replied<M> = Result<Vec<M>, Reply>;

impl<B: Clone + Send + Sync> Call<B> {
    pub fn new(routine: Routine, request: Request) -> Self {
        Self {
            routine,
            request,
            row: Vec::new(),
            target: Vec::new(),
            group: Vec::new(),
            keys: Vec::new(),
            values: None,
        }
    }

    /// Deletes a row of a list or a tree, or with [`Task::Hold`] prepares that.
    pub fn removing(routine: Routine, task: Task, row: Values<B>) -> Self {
        Self {
            row,
            ..Self::new(routine, Request::new(task))
        }
    }

    /// Locks or repairs one list or tree.
    pub fn on_group(routine: Routine, task: Task, group: Values<B>) -> Self {
        Self {
            group,
            ..Self::new(routine, Request::new(task).to(Relation::Group))
        }
    }

    /// Takes the locks of this insert, as far as `values` tell them.
    pub async fn reserve<C: Caller<Bound = B>>(
        &self,
        caller: &mut C,
        mut values: Vec<(String, Value<B>)>,
    ) -> Outcome<C, ()> {
        values.retain(|(column, _)| self.routine.decides_locks(column));
        let mut call = self.clone();
        (call.request.action, call.values) = (Task::Reserve, Some(values));
        call.count(caller).await.map(drop)
    }

    /// For a request that replies with one row.
    pub async fn one<C: Caller<Bound = B>>(self, caller: &mut C) -> Outcome<C, C::Model> {
        let row = self.all(caller).await?.pop();
        row.ok_or_else(|| unreadable::<C>("it has no row"))
    }

    /// For one that replies with several.
    pub async fn all<C: Caller<Bound = B>>(self, caller: &mut C) -> Outcome<C, Vec<C::Model>> {
        match self.send(caller).await? {
            Ok(rows) => Ok(rows),
            Err(reply) => done(caller, reply).await.map(|_| Vec::new()),
        }
    }

    /// For one that replies with the number of rows written, if with anything.
    pub async fn count<C: Caller<Bound = B>>(self, caller: &mut C) -> Outcome<C, u64> {
        match self.send(caller).await? {
            Ok(_) => Ok(0),
            Err(reply) => Ok(done(caller, reply).await?.count),
        }
    }

    async fn send<C: Caller<Bound = B>>(self, caller: &mut C) -> Outcome<C, Replied<C::Model>> {
        let mut row_type = self.routine.table().clone();
        if let Some(query) = self.routine.schema_query() {
            row_type.schema = caller.text(query.into()).await?;
        }
        let mut parameters = Parameters::new();
        let request = parameters.text(self.request.reporting(reports(caller)?));
        let call = (self.routine).call(&row_type, &request, &self.given(&mut parameters));
        let replied = match parsed::<C>(caller.replied(parameters.sql(&call)).await?)? {
            Err(Reply::Unserved { request, schema }) => {
                let schema = schema.ok_or_else(|| not_installed::<C>(self.routine.table()))?;
                run_block(caller, &self.routine.block(&schema, &request), &row_type).await?
            }
            replied => replied,
        };
        let Err(Reply::Unfit { columns, texts }) = replied else {
            return Ok(replied);
        };
        let (before, after) = unfit_rows(&row_type, &columns);
        let rows = Sql(vec![
            Part::Code(before),
            Part::Text(texts),
            Part::Code(after),
        ]);
        parsed::<C>(caller.replied(rows).await?)
    }

    fn given(&self, parameters: &mut Parameters<B>) -> Given {
        Given {
            row: parameters.values(&self.row),
            target: parameters.values(&self.target),
            group: parameters.values(&self.group),
            keys: parameters.values(&self.keys),
            values: self.values.as_ref().map(|values| {
                let bound = |(name, value): &(String, _)| (name.clone(), parameters.value(value));
                values.iter().map(bound).collect()
            }),
        }
    }
}

/// For triggers that an earlier release installed, which have no routine.
async fn run_block<C: Caller>(
    caller: &mut C,
    block: &Block,
    row_type: &TableName,
) -> Outcome<C, Replied<C::Model>> {
    // The reply waits in a setting, which ends with its transaction.
    let is_alone = !caller.has_begun() && !caller.is_in_callers_transaction()?;
    if is_alone {
        caller.begin().await?;
    }
    let replied = async {
        caller.run_script(&block.statement).await?;
        let mut parameters = Parameters::new();
        let rows = Block::rows(row_type, &parameters.text(block.setting()));
        parsed::<C>(caller.replied(parameters.sql(&rows)).await?)
    };
    match (replied.await, is_alone) {
        (replied, true) => caller.finish(replied).await,
        (replied, false) => replied,
    }
}

/// What a reply without rows says of work that went well.
pub(super) struct Done {
    pub count: u64,
    pub texts: Vec<Vec<Option<String>>>,
}

pub(super) async fn done<S: Transact>(session: &mut S, reply: Reply) -> Outcome<S, Done> {
    match reply {
        Reply::Done { count, texts } => Ok(Done {
            count: count.unwrap_or_default(),
            texts,
        }),
        Reply::Failure(failure) => Err(error(session, *failure).await),
        Reply::Unserved { .. } | Reply::Unfit { .. } => Err(unreadable::<S>("it has no answer")),
    }
}

async fn error<S: Transact>(session: &mut S, failure: Failure) -> S::Error {
    match failure.refusal() {
        Some((kind, detail)) => S::error(kind, detail.to_owned()),
        None => session.server_error(failure).await,
    }
}

fn reports<S: Transact>(session: &mut S) -> Outcome<S, Reports> {
    Ok(match session.is_in_callers_transaction()? {
        true => Reports::All,
        false => Reports::Refusals,
    })
}

fn parsed<C: Caller>(rows: Vec<Result<C::Model, String>>) -> Outcome<C, Replied<C::Model>> {
    match rows.into_iter().collect::<Result<_, _>>() {
        Ok(models) => Ok(Ok(models)),
        Err(status) => Reply::parse(&status).map(Err).map_err(unreadable::<C>),
    }
}

pub(super) fn unreadable<S: Session>(cause: impl std::fmt::Display) -> S::Error {
    let detail = format!("cannot read the reply of a helper: {cause}; upgrade orm-triggers");
    S::error(TriggerError::UnknownFormat, detail)
}

pub(super) fn not_installed<S: Session>(table: &TableName) -> S::Error {
    let fix = "run the migration that installs them, or call `sync`";
    let detail = format!("the triggers of {table} are missing or disabled; {fix}");
    S::error(TriggerError::NotInstalled, detail)
}

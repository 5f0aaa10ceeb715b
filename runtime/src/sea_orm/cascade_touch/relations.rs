//! Reads the way from a child to its parent off SeaORM's relations.

use std::marker::PhantomData;

use orm_triggers_sql::TableName;
use orm_triggers_sql::cascade_touch::{ForeignKey, Link};
use sea_orm::{EntityTrait, Identity, Iterable, Related, RelationDef, RelationTrait};

use crate::sea_orm::schema::{column_names, key_columns, named_table, table_name};

/// `related()` is the inherent function if `Child: Related<P>`, and else that of [`NotRelated`].
#[doc(hidden)]
pub struct Between<Child, P>(PhantomData<(Child, P)>);

#[doc(hidden)]
impl<Child: Related<P>, P: EntityTrait> Between<Child, P> {
    pub fn related() -> Option<(Option<RelationDef>, RelationDef)> {
        Some((Child::via(), Child::to()))
    }
}

#[doc(hidden)]
pub trait NotRelated {
    fn related() -> Option<(Option<RelationDef>, RelationDef)> {
        None
    }
}

impl<Child, P> NotRelated for Between<Child, P> {}

/// An entity's table, and the relations in which its own columns refer to another.
#[doc(hidden)]
pub struct Through {
    table: TableName,
    relations: Vec<RelationDef>,
}

#[doc(hidden)]
impl Through {
    pub fn of<E: EntityTrait>() -> Self {
        let relations = E::Relation::iter().map(|relation| relation.def());
        Self {
            table: table_name::<E>(),
            relations: relations.filter(|relation| !relation.is_owner).collect(),
        }
    }

    /// The one relation to `target`, other than `taken`.
    fn only_key(
        &self,
        target: &TableName,
        taken: Option<&ForeignKey>,
        fix: &str,
    ) -> Result<ForeignKey, String> {
        let mut keys = Vec::new();
        for relation in &self.relations {
            if named_table(&relation.to_tbl).as_ref() == Some(target) {
                let key = foreign_key(relation)?;
                if !keys.contains(&key) && taken.is_none_or(|taken| taken.from != key.from) {
                    keys.push(key);
                }
            }
        }
        let found = match &keys[..] {
            [only] => return Ok(only.clone()),
            [] => "no `belongs_to` relation",
            _ => "several relations",
        };
        Err(format!("{} has {found} to {target}; {fix}", self.table))
    }
}

/// The link table, if there is one, and the key that refers to the parent.
pub(crate) fn route<Child: EntityTrait, P: EntityTrait>(
    columns: &[String],
    through: Option<&Through>,
    related: Option<&(Option<RelationDef>, RelationDef)>,
) -> Result<(Option<Link>, ForeignKey), String> {
    let named = named_key::<P>(columns)?;
    let to_parent = |from: &Through| {
        let fix = "name the fields that refer to it with `foreign_key = \"...\"`";
        (named.clone()).map_or_else(|| from.only_key(&table_name::<P>(), None, fix), Ok)
    };
    match (through, related.filter(|_| named.is_none())) {
        (Some(link), _) => {
            let to_parent = to_parent(link)?;
            let fix = "declare exactly one in its `Relation`";
            let to_child = link.only_key(&table_name::<Child>(), Some(&to_parent), fix)?;
            let table = link.table.clone();
            Ok((Some(Link { table, to_child }), to_parent))
        }
        (None, Some((Some(via), to))) => {
            let table = named_table(&via.to_tbl).ok_or("the relation's `via` is not a table")?;
            let ForeignKey {
                from,
                to: link_columns,
            } = foreign_key(via)?;
            let to_child = ForeignKey {
                from: link_columns,
                to: from,
            };
            Ok((Some(Link { table, to_child }), foreign_key(to)?))
        }
        (None, Some((None, to))) if !to.is_owner => Ok((None, foreign_key(to)?)),
        (None, _) => Ok((None, to_parent(&Through::of::<Child>())?)),
    }
}

/// The key that `foreign_key` names, if it is given.
fn named_key<P: EntityTrait>(from: &[String]) -> Result<Option<ForeignKey>, String> {
    let to = column_names(&key_columns::<P>());
    match from.len() {
        0 => Ok(None),
        count if count == to.len() => Ok(Some(ForeignKey {
            from: from.to_vec(),
            to,
        })),
        _ => Err(format!(
            "`foreign_key` must name a field for each of ({}), in that order",
            to.join(", ")
        )),
    }
}

fn foreign_key(relation: &RelationDef) -> Result<ForeignKey, String> {
    if relation.on_condition.is_some() {
        let fix = "to go by the key alone, name it with `foreign_key = \"...\"`";
        return Err(format!(
            "a trigger cannot follow a relation's `on_condition`; {fix}"
        ));
    }
    let names = |columns: &Identity| columns.iter().map(ToString::to_string).collect();
    Ok(ForeignKey {
        from: names(&relation.from_col),
        to: names(&relation.to_col),
    })
}

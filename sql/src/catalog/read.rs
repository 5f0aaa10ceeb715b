//! Our objects in some schemas, gathered into the units they belong to.

use std::collections::BTreeMap;

use askama::Template;
use serde::Deserialize;

use crate::text::quote::stored_name;
use crate::vocabulary::names::{self, ANY_OBJECT, Names};
use crate::vocabulary::prelude::*;
use crate::vocabulary::table::Table;
use crate::{Removal, Sql, Step, TableName, UnitId};

/// The units installed in some schemas.
#[derive(Debug)]
pub struct Catalog {
    /// Ordered by schema.
    pub units: Vec<Installed>,
    tables: BTreeMap<(String, String), Relation>,
    /// The `server_version_num`.
    pub(super) server: u32,
    /// Stands in for the table of an event trigger.
    pub(super) no_table: Relation,
}

/// Why the catalog cannot be understood.
#[derive(Debug, thiserror::Error)]
pub enum CatalogError {
    /// A later release installed an object.
    #[error(
        "{name} is of format {format}, but this release reads only format {OBJECT_FORMAT}; \
         upgrade orm-triggers"
    )]
    NewerFormat {
        /// The object.
        name: String,
        /// Its format.
        format: u32,
    },
    /// The answer to a query is not as expected.
    #[error("cannot read the catalog: {0}")]
    Json(#[from] serde_json::Error),
}

/// The objects of one unit, as they are in the database.
#[derive(Debug)]
pub struct Installed {
    /// Where they are.
    pub schema: String,
    tag: String,
    pub(super) marker: Option<Marker>,
    pub(super) objects: Vec<Object>,
}

/// What installation recorded in the comment of the unit's `setup` function.
#[derive(Debug, Deserialize)]
pub(super) struct Marker {
    pub table: String,
    pub attribute: String,
    pub schema: Option<String>,
    pub digest: Option<String>,
    /// Format 1 has neither this nor the key.
    pub declaration: Option<String>,
    #[serde(default)]
    pub key: Vec<String>,
    #[serde(default)]
    pub columns: Vec<String>,
    pub index: Option<Vec<String>>,
    #[serde(default)]
    pub indexes: Vec<Vec<String>>,
    #[serde(default)]
    pub related: Vec<RelatedTable>,
    /// The fingerprint of each object.
    #[serde(default)]
    pub objects: BTreeMap<String, String>,
    pub postponed_by: Option<String>,
}

/// Another table that the unit's objects name.
#[derive(Debug, Deserialize)]
pub(super) struct RelatedTable {
    pub schema: String,
    pub table: String,
    pub columns: Vec<String>,
    #[serde(default)]
    pub is_mirror: bool,
}

#[derive(Debug, Deserialize)]
pub(super) struct Object {
    pub kind: Kind,
    schema: String,
    pub name: String,
    pub fingerprint: Option<String>,
    /// For a trigger, what it calls.
    function: Option<String>,
    /// For a trigger, its table.
    pub on_table: Option<String>,
    /// It is a statement trigger with a transition table.
    pub takes_rows: bool,
    pub disabled: bool,
    /// For a function, the OID of its owner.
    pub owner: Option<String>,
    pub comment: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) enum Kind {
    Trigger,
    #[serde(rename = "EVENT TRIGGER")]
    EventTrigger,
    Function,
    Table,
    Index,
}

/// A user's table.
#[derive(Debug, Default, Deserialize)]
pub(super) struct Relation {
    schema: String,
    name: String,
    pub owner: String,
    pub columns: Vec<String>,
    pub oid: String,
    /// The number of each column.
    pub numbers: BTreeMap<String, i16>,
    pub comment: Option<String>,
    /// The type, length and collation of each column that is not of a domain.
    pub types: BTreeMap<String, String>,
    pub indexes: Vec<Vec<String>>,
    /// It is a partition, or a parent or child by inheritance.
    pub shares_rows: bool,
    /// Row-level security binds its owner.
    pub hides_rows: bool,
    /// At all levels.
    pub partitions: Vec<Partition>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Partition {
    pub name: String,
    pub is_fenced: bool,
}

impl Catalog {
    /// The query and its parameter. It locks no table.
    pub fn query(schemas: &[&str]) -> (String, String) {
        let query = Read {
            pattern: ANY_OBJECT,
        };
        (query.to_string(), serde_json::json!(schemas).to_string())
    }

    /// Reads the query's result.
    pub fn parse(json: &str) -> Result<Self, CatalogError> {
        #[derive(Deserialize)]
        struct Answer {
            server: u32,
            objects: Vec<Object>,
            tables: Vec<Relation>,
        }
        let Answer {
            server,
            objects,
            tables,
        } = serde_json::from_str(json)?;

        let mut units = BTreeMap::<_, Vec<Object>>::new();
        for object in objects {
            let by_function = object.function.as_deref().and_then(names::parse);
            let Some((format, tag)) = by_function.or_else(|| names::parse(&object.name)) else {
                continue;
            };
            if format > OBJECT_FORMAT {
                let name = object.name;
                return Err(CatalogError::NewerFormat { name, format });
            }
            let unit = (object.schema.clone(), tag.to_owned());
            units.entry(unit).or_default().push(object);
        }
        let installed = |((schema, tag), objects): (_, Vec<Object>)| {
            let mut comments = objects
                .iter()
                .filter_map(|object| object.comment.as_deref());
            Installed {
                schema,
                tag,
                marker: comments.find_map(|comment| serde_json::from_str(comment).ok()),
                objects,
            }
        };
        let mut by_name = BTreeMap::new();
        for table in tables {
            by_name.insert((table.schema.clone(), table.name.clone()), table);
        }
        Ok(Self {
            units: units.into_iter().map(installed).collect(),
            tables: by_name,
            server,
            no_table: Relation::default(),
        })
    }

    /// What is installed of this unit.
    pub fn find(&self, schema: &str, id: &UnitId) -> Option<&Installed> {
        let tag = Names::new(id).tag;
        self.units
            .iter()
            .find(|unit| unit.schema == schema && unit.tag == tag)
    }

    /// Whether the unit's table has been dropped.
    pub fn is_orphan(&self, unit: &Installed) -> bool {
        let table = unit.table();
        table.is_none_or(|table| !self.has_table(&unit.schema, table)) && unit.is_detached()
    }

    /// Whether a table of this name exists.
    pub fn has_table(&self, schema: &str, name: &str) -> bool {
        self.table(schema, name).is_some()
    }

    /// Whether the schema was among those read.
    pub(super) fn covers(&self, schema: &str) -> bool {
        self.tables.keys().any(|(known, _)| known == schema)
    }

    pub(super) fn table(&self, schema: &str, name: &str) -> Option<&Relation> {
        self.tables.get(&(schema.to_owned(), name.to_owned()))
    }
}

impl Installed {
    /// The present name of its table, as far as that is known.
    pub fn table(&self) -> Option<&str> {
        self.host().or_else(|| Some(&self.marker.as_ref()?.table))
    }

    /// What it was installed for. Without a marker, the name of one of its objects stands in.
    pub fn attribute(&self) -> &str {
        match &self.marker {
            Some(marker) => &marker.attribute,
            None => self.objects.first().map_or("", |object| &object.name),
        }
    }

    /// Whether it is installed on this table.
    pub fn is_on(&self, schema: &str, table: &str) -> bool {
        self.schema == schema && self.table() == Some(table)
    }

    /// Whether its objects name this column of its table.
    pub fn uses_column(&self, column: &str) -> bool {
        let mut columns = self.marker.iter().flat_map(|marker| &marker.columns);
        columns.any(|used| used == stored_name(column))
    }

    /// Whether they name this table as a parent or a link; and this column of it, if one is given.
    pub fn reaches(&self, schema: &str, table: &str, column: Option<&str>) -> bool {
        let mut related = self.marker.iter().flat_map(|marker| &marker.related);
        !self.is_on_database()
            && related.any(|other| {
                let has = |column| other.columns.iter().any(|used| used == stored_name(column));
                other.schema == schema && other.table == table && column.is_none_or(has)
            })
    }

    /// The migration whose `down` is waiting to restore this unit.
    pub fn postponed_by(&self) -> Option<&str> {
        self.marker.as_ref()?.postponed_by.as_deref()
    }

    /// The step that drops its objects.
    pub fn removal(&self, removal: Removal) -> Step {
        let unit = UnitId {
            table: TableName::new(Some(&self.schema), self.table().unwrap_or_default()),
            attribute: self.attribute().to_owned(),
        };
        Step::removing_by_tag(&unit, &self.tag, removal)
    }

    /// Whether it is an event trigger, which has no table.
    pub fn is_on_database(&self) -> bool {
        self.table() == Some("") || self.objects.iter().any(|it| it.kind == Kind::EventTrigger)
    }

    /// A query for the statements that bring its objects back after a
    /// [`Suspension`](Removal::Suspension), with working tables of whatever types the columns then have. Follow them with
    /// [`hand_over`](Self::hand_over).
    pub fn definitions(&self) -> String {
        let pattern = &names::pattern(&self.tag);
        Sql::new(Definitions { pattern }).in_schema(&self.schema)
    }

    /// Statements that give its objects to the owner of `table`, and bring its marker up to date.
    pub fn hand_over(&self, table: &TableName) -> String {
        let pattern = &names::pattern(&self.tag);
        let table = &Table::new(table);
        Sql::new(HandOver { table, pattern }).in_schema(&self.schema)
    }

    /// Whether it has lost all triggers on its table, as when that is dropped.
    pub fn is_detached(&self) -> bool {
        self.host().is_none() && !self.is_on_database()
    }

    /// The table that its triggers are on.
    pub(super) fn host(&self) -> Option<&str> {
        let on_link = format!("{}_{}", self.tag, names::LINK_ROLE);
        let mut own = self
            .objects
            .iter()
            .filter(|object| !object.name.contains(&on_link));
        own.find_map(|object| object.on_table.as_deref())
    }
}

#[derive(Template)]
#[template(path = "catalog/read.sql", escape = "none")]
struct Read<'a> {
    pattern: &'a str,
}

#[derive(Template)]
#[template(path = "catalog/definitions.sql", escape = "none")]
struct Definitions<'a> {
    pattern: &'a str,
}

#[derive(Template)]
#[template(path = "catalog/hand_over.sql", escape = "none")]
struct HandOver<'a> {
    table: &'a Table,
    pattern: &'a str,
}

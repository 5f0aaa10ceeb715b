//! One direction of a migration that holds what the attributes declare, instead of their SQL.
//!
//! This is a stored format, which `docs/declarations.md` defines.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::str::FromStr;

use crate::syntax::{Options, Parser, Phrase, Result};
use crate::{Attribute, Removal, Script, ScriptError, Step, TableName, TableSpec, Unit, UnitId};

/// What a migration's `up` or `down` does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declaration {
    pub(crate) sections: Vec<Section>,
    /// The tables on which all that is installed gets this release's SQL.
    pub upgraded: Vec<TableName>,
    /// A digest of the SQL that the generating release rendered for each of its attributes.
    pub(crate) rendered: Vec<String>,
}

/// The lines about one table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Section {
    pub table: TableName,
    pub key: Vec<String>,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    Install(Attribute),
    Replace(Attribute),
    /// It is left alone, but the others' SQL may depend on it.
    Keep(Attribute),
    Remove(String),
    /// Installs the SQL with this digest from a migration of format 1.
    Restore {
        attribute: String,
        digest: String,
    },
}

impl Declaration {
    /// Its steps, but for those that [`upgraded`](Self::upgraded) asks for. `earlier` are the units
    /// that it may restore.
    pub fn script(&self, earlier: &[Unit]) -> Result<Script> {
        let mut steps =
            Vec::from_iter(self.removed().map(|id| Step::removing(&id, Removal::Final)));
        let mut seen = BTreeSet::new();
        for (_, unit) in self.installed() {
            if !seen.insert(unit.id.clone()) {
                return Err(ScriptError::Malformed(format!("it has {} twice", unit.id)));
            }
            steps.extend(Step::replacing(None, &unit));
        }
        for (id, digest) in self.restored() {
            let unit = earlier.iter().find(|it| it.id == id && it.digest == digest);
            let problem = || format!("the earlier migration with the SQL for {id} has changed");
            let unit = unit.ok_or_else(|| ScriptError::Malformed(problem()))?;
            steps.extend(Step::replacing(None, unit));
        }
        Ok(steps.into_iter().collect())
    }

    /// Each unit that it installs or replaces, and the attributes that this was rendered with.
    pub(crate) fn installed(&self) -> impl Iterator<Item = (TableSpec, Unit)> {
        self.sections.iter().flat_map(|section| {
            let spec = section.spec();
            section.lines.iter().filter_map(move |line| match line {
                Line::Install(it) | Line::Replace(it) => Some((spec.clone(), spec.unit(it)?)),
                _ => None,
            })
        })
    }

    pub(crate) fn removed(&self) -> impl Iterator<Item = UnitId> {
        self.lines().filter_map(|(section, line)| match line {
            Line::Remove(attribute) => Some(section.id(attribute)),
            _ => None,
        })
    }

    pub(crate) fn restored(&self) -> impl Iterator<Item = (UnitId, &str)> {
        self.lines().filter_map(|(section, line)| match line {
            Line::Restore { attribute, digest } => Some((section.id(attribute), &**digest)),
            _ => None,
        })
    }

    fn lines(&self) -> impl Iterator<Item = (&Section, &Line)> {
        let sections = self.sections.iter();
        sections.flat_map(|section| section.lines.iter().map(move |line| (section, line)))
    }
}

impl Section {
    pub fn new(table: &TableName, key: &[String], line: Line) -> Self {
        Self {
            table: table.clone(),
            key: key.to_vec(),
            lines: vec![line],
        }
    }

    /// Adds a `keep` for each of the table's other attributes that this section's SQL depends on.
    pub fn keep_what_matters(&mut self, mut others: Vec<Attribute>) {
        let own = self.spec().attributes;
        let named: Vec<_> = own.iter().map(Attribute::declaration).collect();
        others.retain(|other| !named.contains(&other.declaration()));
        let units = |others: &[Attribute]| {
            let all = own.iter().chain(others).cloned();
            let spec = TableSpec::declared(&self.table, &self.key, all);
            Vec::from_iter(own.iter().map(|it| spec.unit(it)))
        };
        let wanted = units(&others);
        for place in (0..others.len()).rev() {
            let other = others.remove(place);
            if units(&others) != wanted {
                others.insert(place, other);
            }
        }
        self.lines.extend(others.into_iter().map(Line::Keep));
    }

    fn spec(&self) -> TableSpec {
        let attributes = self.lines.iter().filter_map(|line| match line {
            Line::Install(it) | Line::Replace(it) | Line::Keep(it) => Some(it.clone()),
            Line::Remove(_) | Line::Restore { .. } => None,
        });
        TableSpec::declared(&self.table, &self.key, attributes)
    }

    fn id(&self, attribute: &str) -> UnitId {
        UnitId {
            table: self.table.clone(),
            attribute: attribute.to_owned(),
        }
    }

    fn heading(&self) -> Phrase {
        let (mut phrase, options) = match self.table.is_database() {
            true => (
                Phrase::new("database"),
                Options::new("database").text("schema", &self.table.schema),
            ),
            false => (
                Phrase::new("table "),
                Options::new("table").list("key", &self.key),
            ),
        };
        if !self.table.is_database() {
            phrase.table(&self.table);
        }
        if !options.items.is_empty() {
            phrase.push(" ").options(&options);
        }
        phrase
    }

    fn add(&mut self, line: Line) -> Result<()> {
        if let Line::Install(it) | Line::Replace(it) | Line::Keep(it) = &line {
            let fits = match it {
                Attribute::EventTrigger(_) => self.table.is_database(),
                Attribute::NestedSet(_) => self.key.len() == 1,
                _ => !self.key.is_empty(),
            };
            if !fits {
                let (attribute, place) = (it.options().name, self.heading().on_one_line());
                let problem = format!("`{attribute}` cannot stand under `{place}`");
                return Err(ScriptError::Malformed(problem));
            }
        }
        self.lines.push(line);
        Ok(())
    }
}

impl Line {
    fn phrase(&self) -> Phrase {
        let mut phrase = Phrase::new("    ");
        match self {
            Self::Install(it) => phrase.push("install ").attribute(&it.options()),
            Self::Replace(it) => phrase.push("replace ").attribute(&it.options()),
            Self::Keep(it) => phrase.push("keep    ").attribute(&it.options()),
            Self::Remove(attribute) => phrase.push("remove  ").text(attribute),
            Self::Restore { attribute, digest } => (phrase.push("restore ").text(attribute))
                .push(" ")
                .options(&Options::new("restore").text("digest", digest)),
        };
        phrase
    }

    fn parse(verb: String, parser: &mut Parser) -> Result<Self> {
        let mut attribute = || Attribute::from_options(parser.attribute()?);
        Ok(match &*verb {
            "install" => Self::Install(attribute()?),
            "replace" => Self::Replace(attribute()?),
            "keep" => Self::Keep(attribute()?),
            "remove" => Self::Remove(parser.text()?),
            "restore" => Self::Restore {
                attribute: parser.text()?,
                digest: (parser.options(verb)?).read(|it| it.require_text("digest"))?,
            },
            _ => return Err(ScriptError::Unknown(format!("the word `{verb}`"))),
        })
    }
}

impl Display for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut phrases = Vec::new();
        for section in &self.sections {
            phrases.push(section.heading());
            phrases.extend(section.lines.iter().map(Line::phrase));
        }
        if !self.upgraded.is_empty() {
            let mut phrase = Phrase::new("upgrade ");
            phrase.list(&self.upgraded, |phrase, table| _ = phrase.table(table));
            phrases.push(phrase);
        }
        if !self.rendered.is_empty() {
            let mut phrase = Phrase::new("rendered ");
            phrase.list(&self.rendered, |phrase, digest| _ = phrase.text(digest));
            phrases.push(phrase);
        }
        (phrases.iter()).try_for_each(|phrase| writeln!(f, "{}", phrase.wrapped()))
    }
}

impl FromStr for Declaration {
    type Err = ScriptError;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.replace("\r\n", "\n");
        let (mut parser, mut declaration) = (Parser::new(&text), Self::default());
        let section = |table, key| Section {
            table,
            key,
            lines: Vec::new(),
        };
        while !parser.is_at_end() {
            let word = parser.word()?;
            match &*word {
                "table" => {
                    let table = parser.table()?;
                    let key = parser.options(word)?.read(|it| it.take_list("key"))?;
                    declaration.sections.push(section(table, key));
                }
                "database" => {
                    let schema = parser.options(word)?.read(|it| it.take_text("schema"))?;
                    let database = TableName::database(schema.as_deref());
                    declaration.sections.push(section(database, Vec::new()));
                }
                "upgrade" => declaration.upgraded.extend(parser.series(Parser::table)?),
                "rendered" => declaration.rendered.extend(parser.series(Parser::text)?),
                _ => {
                    let line = Line::parse(word, &mut parser)?;
                    let problem = || "it has an attribute before any `table`".to_owned();
                    let section = declaration.sections.last_mut();
                    (section.ok_or_else(|| ScriptError::Malformed(problem()))?).add(line)?;
                }
            }
        }
        Ok(declaration)
    }
}

//! The options of a declared attribute: how a feature writes them, and takes them back.
//!
//! An option at its default is left out, so that a new one changes no earlier declaration.

use std::collections::BTreeSet;

use crate::{Expression, ScriptError, TableName};

pub(crate) type Result<T> = std::result::Result<T, ScriptError>;

/// The word for each value of an option. The first is the default.
pub(crate) type Choices<T> = [(&'static str, T)];

/// What follows the name of an option.
#[derive(Debug)]
pub(crate) enum Value {
    Flag,
    Number(i64),
    Text(String),
    /// No option of this release has one.
    Word(String),
    List(Vec<String>),
    /// With a schema. A table without one is a `Text`.
    Table(TableName),
    Group(Options),
}

/// An attribute, or a group of options within one.
#[derive(Debug)]
pub(crate) struct Options {
    pub name: String,
    pub items: Vec<(String, Value)>,
}

/// Writing.
impl Options {
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            items: Vec::new(),
        }
    }

    pub fn flag(self, name: &str, is_set: bool) -> Self {
        self.with(name, is_set.then_some(Value::Flag))
    }

    pub fn number(self, name: &str, number: impl Into<Option<i64>>) -> Self {
        self.with(name, number.into().map(Value::Number))
    }

    pub fn text<'a>(self, name: &str, text: impl Into<Option<&'a String>>) -> Self {
        self.with(name, text.into().cloned().map(Value::Text))
    }

    /// Nothing for none, and no brackets for one.
    pub fn list<T: ToString>(self, name: &str, texts: impl IntoIterator<Item = T>) -> Self {
        let mut all = Vec::new();
        for text in texts {
            all.push(text.to_string());
        }
        self.texts(name, all)
    }

    fn texts(self, name: &str, mut texts: Vec<String>) -> Self {
        let value = match texts.len() {
            0 | 1 => texts.pop().map(Value::Text),
            _ => Some(Value::List(texts)),
        };
        self.with(name, value)
    }

    pub fn table(self, name: &str, table: &TableName) -> Self {
        match table.schema {
            Some(_) => self.with(name, Some(Value::Table(table.clone()))),
            None => self.text(name, &table.name),
        }
    }

    pub fn sql<'a>(self, name: &str, sql: impl Into<Option<&'a Expression>>) -> Self {
        self.text(name, sql.into().map(Expression::declared).as_ref())
    }

    pub fn choice<T: PartialEq>(self, name: &str, choices: &Choices<T>, chosen: T) -> Self {
        let word = choices.iter().skip(1).find(|(_, it)| *it == chosen);
        self.list(name, word.map(|(word, _)| word))
    }

    pub fn groups(mut self, groups: impl IntoIterator<Item = Self>) -> Self {
        let named = |group: Self| (group.name.clone(), Value::Group(group));
        self.items.extend(groups.into_iter().map(named));
        self
    }

    /// A group with a text for each name.
    pub fn pairs<'a>(
        self,
        name: &str,
        pairs: impl IntoIterator<Item = (&'a String, &'a String)>,
    ) -> Self {
        let add = |group: Self, (name, text): (&String, &String)| group.text(name, text);
        self.groups([pairs.into_iter().fold(Self::new(name), add)])
    }

    fn with(mut self, name: &str, value: Option<Value>) -> Self {
        self.items.extend(value.map(|it| (name.to_owned(), it)));
        self
    }
}

/// Reading. Each method takes its option away, and [`read`](Self::read) refuses what is left.
impl Options {
    pub fn read<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = read(&mut self)?;
        match self.items.first() {
            None => Ok(result),
            Some((name, _)) => Err(ScriptError::Unknown(format!(
                "the option `{name}` of `{}`",
                self.name
            ))),
        }
    }

    /// Only a group may come more than once.
    pub fn repeated(&self) -> Option<&String> {
        let plain = (self.items.iter()).filter(|(_, value)| !matches!(value, Value::Group(_)));
        let mut seen = BTreeSet::new();
        plain.map(|(name, _)| name).find(|name| !seen.insert(*name))
    }

    /// For an option that may also have a value.
    pub fn has_flag(&self, name: &str) -> bool {
        (self.items.iter()).any(|(it, value)| it == name && matches!(value, Value::Flag))
    }

    pub fn take_flag(&mut self, name: &str) -> Result<bool> {
        let flag = self.take(name, |value| matches!(value, Value::Flag).then_some(()));
        Ok(flag?.is_some())
    }

    pub fn take_number<T: TryFrom<i64>>(&mut self, name: &str) -> Result<Option<T>> {
        self.take(name, |value| match value {
            Value::Number(number) => number.try_into().ok(),
            _ => None,
        })
    }

    pub fn take_text(&mut self, name: &str) -> Result<Option<String>> {
        self.take(name, |value| match value {
            Value::Text(text) => Some(text),
            _ => None,
        })
    }

    pub fn take_list(&mut self, name: &str) -> Result<Vec<String>> {
        let texts = self.take(name, |value| match value {
            Value::Text(text) => Some(vec![text]),
            Value::List(texts) => Some(texts),
            _ => None,
        });
        Ok(texts?.unwrap_or_default())
    }

    pub fn take_sql(&mut self, name: &str) -> Result<Option<Expression>> {
        let text = self.take_text(name)?;
        text.as_deref().map(Expression::from_declared).transpose()
    }

    pub fn take_choice<T: Copy>(&mut self, name: &str, choices: &Choices<T>) -> Result<T> {
        let word = self.take_text(name)?;
        let default = choices.first().map_or("", |&(word, _)| word);
        self.choose(name, choices, word.as_deref().unwrap_or(default))
    }

    pub fn take_choices<T: Copy>(&mut self, name: &str, choices: &Choices<T>) -> Result<Vec<T>> {
        let words = self.take_list(name)?;
        (words.iter().map(|word| self.choose(name, choices, word))).collect()
    }

    pub fn take_group(&mut self, name: &str) -> Result<Option<Self>> {
        self.take(name, |value| match value {
            Value::Group(group) => Some(group),
            _ => None,
        })
    }

    pub fn require_text(&mut self, name: &str) -> Result<String> {
        self.take_text(name)?.ok_or_else(|| self.lacks(name))
    }

    pub fn require_list(&mut self, name: &str) -> Result<Vec<String>> {
        let texts = Some(self.take_list(name)?).filter(|texts| !texts.is_empty());
        texts.ok_or_else(|| self.lacks(name))
    }

    pub fn require_table(&mut self, name: &str) -> Result<TableName> {
        let table = self.take(name, |value| match value {
            Value::Text(table) => Some(TableName::new(None, &table)),
            Value::Table(table) => Some(table),
            _ => None,
        });
        table?.ok_or_else(|| self.lacks(name))
    }

    pub fn require_pairs(&mut self, name: &str) -> Result<Vec<(String, String)>> {
        let mut group = self.take_group(name)?.ok_or_else(|| self.lacks(name))?;
        let names: Vec<_> = group.items.iter().map(|(name, _)| name.clone()).collect();
        let pair = |name: String| group.require_text(&name).map(|text| (name, text));
        names.into_iter().map(pair).collect()
    }

    pub fn lacks(&self, name: &str) -> ScriptError {
        ScriptError::Malformed(format!("`{}` lacks the option `{name}`", self.name))
    }

    pub fn unknown_value(&self, name: &str) -> ScriptError {
        ScriptError::Unknown(format!("such a `{name}` for `{}`", self.name))
    }

    fn choose<T: Copy>(&self, name: &str, choices: &Choices<T>, word: &str) -> Result<T> {
        let choice = choices.iter().find(|(known, _)| *known == word);
        choice
            .map(|&(_, it)| it)
            .ok_or_else(|| ScriptError::Unknown(format!("`{name} = {word:?}` for `{}`", self.name)))
    }

    fn take<T>(&mut self, name: &str, convert: fn(Value) -> Option<T>) -> Result<Option<T>> {
        let Some(place) = self.items.iter().position(|(it, _)| it == name) else {
            return Ok(None);
        };
        let value = convert(self.items.remove(place).1);
        value.map(Some).ok_or_else(|| self.unknown_value(name))
    }
}

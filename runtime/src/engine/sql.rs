//! SQL with values in it. `B` is a value in the form that an adapter can bind.

use std::fmt::{self, Debug, Display};
use std::sync::Arc;

/// Around the number of a parameter in text. Names never hold a control character.
const MARK: char = '\u{1}';

/// A value of some column. `==` says that two read the same. Those that do not may still be equal
/// to the database, as `1.0` and `1.00` are.
#[derive(Clone)]
#[doc(hidden)]
pub struct Value<B> {
    pub(crate) bound: B,
    /// `None` for NULL.
    pub(crate) text: Option<Arc<str>>,
}

impl<B> Value<B> {
    pub(crate) fn integer(&self) -> Option<i64> {
        self.text.as_ref()?.parse().ok()
    }
}

impl<B> PartialEq for Value<B> {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl<B> Display for Value<B> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.text.as_deref().unwrap_or("NULL"))
    }
}

impl<B> Debug for Value<B> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// A statement, or a part of one.
#[derive(Clone)]
pub(crate) struct Sql<B>(pub Vec<Part<B>>);

#[derive(Clone)]
pub(crate) enum Part<B> {
    Code(String),
    Value(B),
    /// A `bigint`.
    Number(i64),
    Text(String),
}

impl<B, T: Into<String>> From<T> for Sql<B> {
    fn from(code: T) -> Self {
        Self(vec![Part::Code(code.into())])
    }
}

#[cfg(feature = "diesel")]
impl<B> Sql<B> {
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

/// The parameters of SQL whose text is being put together. Each method gives what stands for one.
#[derive(Clone)]
pub(crate) struct Parameters<B>(Vec<Part<B>>);

impl<B: Clone> Parameters<B> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn value(&mut self, value: &Value<B>) -> String {
        self.bound(value.bound.clone())
    }

    pub fn bound(&mut self, value: B) -> String {
        self.add(Part::Value(value))
    }

    pub fn values(&mut self, values: &[Value<B>]) -> Vec<String> {
        values.iter().map(|value| self.value(value)).collect()
    }

    pub fn number(&mut self, number: i64) -> String {
        self.add(Part::Number(number))
    }

    pub fn text(&mut self, text: impl Into<String>) -> String {
        self.add(Part::Text(text.into()))
    }

    pub fn sql(&self, text: &str) -> Sql<B> {
        let parts = text
            .split(MARK)
            .enumerate()
            .filter_map(|(place, run)| match place % 2 {
                0 => Some(Part::Code(run.to_owned())),
                _ => self.0.get(run.parse::<usize>().ok()?).cloned(),
            });
        Sql(parts.collect())
    }

    fn add(&mut self, part: Part<B>) -> String {
        self.0.push(part);
        format!("{MARK}{}{MARK}", self.0.len() - 1)
    }
}

/// `code` with `text` as its one parameter, `$1`.
pub(crate) fn with_text<B: Clone>(code: &str, text: impl Into<String>) -> Sql<B> {
    let mut parameters = Parameters::new();
    let mark = parameters.text(text);
    parameters.sql(&code.replace("$1", &mark))
}

/// Some rows of a table, which goes by its own name.
pub(crate) struct Selection<B> {
    pub condition: Sql<B>,
    /// The column to sort by.
    pub order: String,
    pub is_descending: bool,
    /// Only the first row.
    pub is_single: bool,
}

impl<B> Selection<B> {
    pub fn new(condition: Sql<B>, order: &str) -> Self {
        Self {
            condition,
            order: order.to_owned(),
            is_descending: false,
            is_single: false,
        }
    }

    pub fn first(self) -> Self {
        Self {
            is_single: true,
            ..self
        }
    }

    pub fn last(self) -> Self {
        Self {
            is_descending: true,
            ..self.first()
        }
    }
}

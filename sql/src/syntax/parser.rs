//! Reads the words, names and options of a declaration.

use std::iter::Peekable;
use std::str::Chars;

use super::options::{Options, Result, Value};
use crate::{ScriptError, TableName};

const DEEPEST_NESTING: usize = 8;

pub(crate) struct Parser<'a>(Peekable<Chars<'a>>);

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(text.chars().peekable())
    }

    pub fn is_at_end(&mut self) -> bool {
        self.peek().is_none()
    }

    pub fn word(&mut self) -> Result<String> {
        self.peek();
        let word: String = std::iter::from_fn(|| self.0.next_if(|&c| is_word(c))).collect();
        match word.is_empty() {
            true => Err(self.expected("a word")),
            false => Ok(word),
        }
    }

    /// A JSON string, which may also hold line breaks as they are.
    pub fn text(&mut self) -> Result<String> {
        self.require('"')?;
        let mut json = String::from('"');
        while let Some(c) = self.0.next() {
            match c {
                '\n' => json += "\\n",
                '\\' => json.extend([c].into_iter().chain(self.0.next())),
                _ => json.push(c),
            }
            if c == '"' {
                break;
            }
        }
        serde_json::from_str(&json)
            .map_err(|cause| ScriptError::Malformed(format!("a string is damaged ({cause})")))
    }

    /// `"table"` or `"schema"."table"`
    pub fn table(&mut self) -> Result<TableName> {
        let first = self.text()?;
        Ok(match self.eat('.') {
            true => TableName::new(Some(&first), &self.text()?),
            false => TableName::new(None, &first),
        })
    }

    /// `#[name]` or `#[name(options)]`
    pub fn attribute(&mut self) -> Result<Options> {
        self.require('#')?;
        self.require('[')?;
        let name = self.word()?;
        let options = self.options(name)?;
        self.require(']').map(|()| options)
    }

    /// The options in brackets that follow `name`, if any do.
    pub fn options(&mut self, name: String) -> Result<Options> {
        self.nested_options(name, 0)
    }

    /// One item or more, with commas between.
    pub fn series<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(',') {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn eat(&mut self, mark: char) -> bool {
        self.peek() == Some(mark) && self.0.next().is_some()
    }

    fn nested_options(&mut self, name: String, depth: usize) -> Result<Options> {
        let mut options = Options::new(name);
        if depth < DEEPEST_NESTING && self.eat('(') {
            options.items = self.list(')', |parser| parser.option(depth))?;
        }
        match options.repeated() {
            None => Ok(options),
            Some(name) => Err(ScriptError::Malformed(format!(
                "`{}` has the option `{name}` twice",
                options.name
            ))),
        }
    }

    fn option(&mut self, depth: usize) -> Result<(String, Value)> {
        let name = match self.peek() {
            Some('"') => self.text()?,
            _ => self.word()?,
        };
        let value = match self.peek() {
            Some('(') => Value::Group(self.nested_options(name.clone(), depth + 1)?),
            _ if self.eat('=') => self.value()?,
            _ => Value::Flag,
        };
        Ok((name, value))
    }

    fn value(&mut self) -> Result<Value> {
        if self.eat('[') {
            return self.list(']', Self::text).map(Value::List);
        } else if self.peek() != Some('"') {
            let sign = if self.eat('-') { "-" } else { "" };
            let word = format!("{sign}{}", self.word()?);
            return Ok(word.parse().map_or(Value::Word(word), Value::Number));
        }
        let first = self.text()?;
        Ok(match self.eat('.') {
            true => Value::Table(TableName::new(Some(&first), &self.text()?)),
            false => Value::Text(first),
        })
    }

    fn list<T>(&mut self, end: char, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            items.push(item(self)?);
            if self.peek() != Some(end) {
                self.require(',')?;
            }
        }
        Ok(items)
    }

    fn require(&mut self, mark: char) -> Result<()> {
        match self.eat(mark) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{mark}`"))),
        }
    }

    fn expected(&mut self, what: &str) -> ScriptError {
        let rest: String = self.0.clone().take_while(|&c| c != '\n').take(40).collect();
        ScriptError::Malformed(match rest.is_empty() {
            true => format!("it lacks {what} at its end"),
            false => format!("it lacks {what} before `{rest}`"),
        })
    }

    fn peek(&mut self) -> Option<char> {
        while self.0.next_if(char::is_ascii_whitespace).is_some() {}
        self.0.peek().copied()
    }
}

pub(super) fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

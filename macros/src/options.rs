//! Parses `#[attribute(key = value, ...)]`, the same way for every attribute.

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, ExprLit, Lit, LitStr, Meta, Path, Token};

use crate::errors::{Errors, help};
use crate::name::{Column, Name};
use crate::sql_text::SqlText;

/// The options of one attribute. Each getter gives `None` for one that is absent or wrong.
pub struct Options<'a> {
    path: Path,
    given: Vec<(&'static str, Meta)>,
    errors: &'a mut Errors,
    /// Some option is unknown or unreadable, so an absent one may only be misspelt.
    pub is_partial: bool,
}

impl<'a> Options<'a> {
    pub fn parse(attribute: &Attribute, keys: &[&'static str], errors: &'a mut Errors) -> Self {
        Self::nested(&attribute.meta, keys, errors)
    }

    /// The options inside `key(a = "b")`. An option of that form may be repeated.
    pub fn nested(meta: &Meta, keys: &[&'static str], errors: &'a mut Errors) -> Self {
        let parsed = match meta {
            Meta::Path(_) => Ok(Punctuated::new()),
            Meta::List(list) => {
                list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)
            }
            Meta::NameValue(pair) => {
                let name = pair.path.to_token_stream();
                let message = format!("`{name}` takes its options in parentheses: `{name}(...)`");
                Err(syn::Error::new_spanned(pair, message))
            }
        };
        let parsed = errors.keep(parsed);
        let mut is_partial = parsed.is_none();
        let mut given = Vec::new();
        for option in parsed.into_iter().flatten() {
            let name = option.path().to_token_stream().to_string();
            match keys.iter().find(|&&key| key == name) {
                None => {
                    let help = help(&name, "options", keys.iter().copied());
                    errors.add(option.path(), format!("unknown option `{name}`{help}"));
                    is_partial = true;
                }
                Some(key)
                    if !matches!(option, Meta::List(_))
                        && given.iter().any(|(known, _)| known == key) =>
                {
                    errors.add(option.path(), format!("`{key}` is given twice"));
                }
                Some(&key) => given.push((key, option)),
            }
        }
        Self {
            path: meta.path().clone(),
            given,
            errors,
            is_partial,
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.given.iter().any(|(given, _)| *given == key)
    }

    /// `key = "a"`
    pub fn field(&mut self, key: &str) -> Option<Name> {
        self.read(
            key,
            &format!("one field, as in `{key} = \"name\"`"),
            |literal| {
                let mut names = names(string(literal)?)?;
                names.pop().filter(|_| names.is_empty())
            },
        )
    }

    /// `key = "a"`, or else the field called `default`.
    pub fn column(&mut self, key: &'static str, default: &str) -> Column {
        match self.field(key) {
            Some(name) => Column::Named(name),
            None if self.has(key) || self.is_partial => Column::Unknown,
            None => Column::Default {
                option: key,
                name: Name::new(default, &self.path),
            },
        }
    }

    /// `lock = "table"`
    pub fn locks_table(&mut self) -> bool {
        let choices = [(r#""group""#, false), (r#""table""#, true)];
        self.choice("lock", &choices).unwrap_or(false)
    }

    /// `key = "a, b"`
    pub fn fields(&mut self, key: &str) -> Option<Vec<Name>> {
        let expected = format!("fields in a string, as in `{key} = \"a\"` or `{key} = \"a, b\"`");
        self.words(key, &expected)
    }

    /// `key = "insert, delete"`
    pub fn operations(&mut self, key: &str) -> Option<Vec<Name>> {
        self.words(
            key,
            &format!("operations in a string, as in `{key} = \"insert, delete\"`"),
        )
    }

    /// `level = "statement"`
    pub fn is_for_statements(&mut self) -> Option<bool> {
        self.choice("level", &[(r#""row""#, false), (r#""statement""#, true)])
    }

    /// `security = "definer"`
    pub fn is_definer(&mut self) -> Option<bool> {
        self.choice(
            "security",
            &[(r#""invoker""#, false), (r#""definer""#, true)],
        )
    }

    /// `when = "old.a > 1"`
    pub fn condition(&mut self) -> Option<SqlText> {
        let text = self.string(
            "when",
            "a condition in a string, as in `when = \"new.price > 0\"`",
        )?;
        Some(SqlText::condition(&text, self.errors))
    }

    /// Reports an absent option, unless it may only be misspelt. `example` shows how to give it.
    pub fn require(&mut self, key: &str, example: &str) {
        if !self.has(key) && !self.is_partial {
            let attribute = self.path.to_token_stream();
            let message = format!("`{attribute}` needs `{key}`, as in `{key} = {example}`");
            self.errors.add(&self.path, message);
        }
    }

    /// What was written for an option, in whatever form.
    pub fn written(&self, key: &str) -> Vec<Meta> {
        let given = self.given.iter().filter(|(given, _)| *given == key);
        given.map(|(_, option)| option.clone()).collect()
    }

    fn words(&mut self, key: &str, expected: &str) -> Option<Vec<Name>> {
        self.read(key, expected, |literal| names(string(literal)?))
    }

    pub fn string(&mut self, key: &str, expected: &str) -> Option<LitStr> {
        self.read(key, expected, |literal| string(literal).cloned())
    }

    /// The same, but not empty.
    pub fn text(&mut self, key: &str, expected: &str) -> Option<LitStr> {
        let is_text = |it: &&LitStr| !it.value().is_empty();
        self.read(key, expected, |it| string(it).filter(is_text).cloned())
    }

    /// `key = 3`
    pub fn number(&mut self, key: &str, expected: &str) -> Option<u32> {
        self.read(key, expected, |literal| match literal {
            Lit::Int(number) => number.base10_parse().ok(),
            _ => None,
        })
    }

    /// For an option that may also have another value.
    pub fn is_flag(&self, key: &str) -> bool {
        self.written(key).iter().any(|option| match option {
            Meta::NameValue(pair) => matches!(literal(&pair.value), Some(Lit::Bool(_))),
            other => matches!(other, Meta::Path(_)),
        })
    }

    /// `key = "super::list::Entity"`
    pub fn entity(&mut self, key: &str) -> Option<Path> {
        let expected = format!(
            "the path of an entity or a Diesel table in a string, as in `{key} = \"super::list::Entity\"`"
        );
        self.read(key, &expected, |literal| string(literal)?.parse().ok())
    }

    /// `key`, or `key = true`
    pub fn flag(&mut self, key: &str) -> bool {
        let is_bare =
            |(given, option): &(_, Meta)| *given == key && matches!(option, Meta::Path(_));
        self.given.iter().any(is_bare)
            || self.choice(key, &[("true", true), ("false", false)]) == Some(true)
    }

    /// One of some literals, each spelt as in the source and paired with its meaning.
    pub fn choice<T: Copy>(&mut self, key: &str, choices: &[(&str, T)]) -> Option<T> {
        let spellings: Vec<_> = choices.iter().map(|(spelling, _)| *spelling).collect();
        self.read(key, &format!("`{}`", spellings.join("` or `")), |literal| {
            let written = literal.to_token_stream().to_string();
            let found = choices.iter().find(|(spelling, _)| *spelling == written);
            found.map(|&(_, meaning)| meaning)
        })
    }

    fn read<T>(
        &mut self,
        key: &str,
        expected: &str,
        parse: impl Fn(&Lit) -> Option<T>,
    ) -> Option<T> {
        let (_, option) = self.given.iter().find(|(given, _)| *given == key)?;
        let (value, at) = match option {
            Meta::NameValue(pair) => (
                literal(&pair.value).and_then(parse),
                pair.value.to_token_stream(),
            ),
            _ => (None, option.to_token_stream()),
        };
        if value.is_none() {
            self.errors.add(at, format!("`{key}` takes {expected}"));
        }
        value
    }
}

pub fn literal(value: &Expr) -> Option<&Lit> {
    match value {
        Expr::Lit(ExprLit { lit, .. }) => Some(lit),
        // What a `macro_rules!` macro passes on is wrapped in an invisible group.
        Expr::Group(group) => literal(&group.expr),
        _ => None,
    }
}

fn string(literal: &Lit) -> Option<&LitStr> {
    match literal {
        Lit::Str(string) => Some(string),
        _ => None,
    }
}

fn names(string: &LitStr) -> Option<Vec<Name>> {
    let names: Vec<_> = string
        .value()
        .split(',')
        .map(|name| Name::new(name, string))
        .collect();
    names
        .iter()
        .all(|name| !name.text.is_empty())
        .then_some(names)
}

/// The attribute of this name, which takes no options.
pub fn marker<'a>(
    attributes: &'a [Attribute],
    name: &str,
    errors: &mut Errors,
) -> Option<&'a Attribute> {
    let ours = || attributes.iter().filter(|it| it.path().is_ident(name));
    for attribute in ours().filter(|it| !matches!(it.meta, Meta::Path(_))) {
        errors.add(&attribute.meta, format!("`#[{name}]` takes no options"));
    }
    ours().next()
}

/// The attribute of this name, of which an entity has at most one.
pub fn single<'a>(
    attributes: &'a [Attribute],
    name: &str,
    errors: &mut Errors,
) -> Option<&'a Attribute> {
    let mut ours = attributes.iter().filter(|it| it.path().is_ident(name));
    let first = ours.next()?;
    for repeated in ours {
        errors.add(
            repeated.path(),
            format!("an entity has only one `#[{name}]`"),
        );
    }
    Some(first)
}

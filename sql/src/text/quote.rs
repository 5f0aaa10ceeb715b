//! Keeps users' names as data in SQL.
//!
//! Besides quotes, two things are escaped: `$`, which could end a function body or start a
//! placeholder, and control characters, which could forge a line of a script.

use std::fmt::{self, Display, Write};

use crate::text::hash::hash;
use crate::text::join::Joined;

/// PostgreSQL cuts longer names without a word.
pub(crate) const MAX_NAME_BYTES: usize = 63;

/// The name of a schema, table or column. It displays as a quoted identifier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ident(String);

impl Ident {
    pub fn new(name: &str) -> Self {
        Self(stored_name(name).to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// This column of `row`. PL/pgSQL finds a field with an escaped name only behind parentheses.
    pub fn of(&self, row: &str) -> String {
        match self.is_escaped() && matches!(row, "NEW" | "OLD") {
            true => format!("({row}).{self}"),
            false => format!("{row}.{self}"),
        }
    }

    /// Sets this column of `NEW`.
    pub fn assign(&self, value: impl Display) -> String {
        format!("{}{value}{}", self.before_value(), self.after_value())
    }

    /// How that starts. PL/pgSQL cannot assign to a field with an escaped name.
    pub fn before_value(&self) -> String {
        let name = self.literal();
        match self.is_escaped() {
            true => format!("NEW := jsonb_populate_record(NEW, jsonb_build_object({name}, "),
            false => format!("NEW.{self} := "),
        }
    }

    pub fn after_value(&self) -> &'static str {
        if self.is_escaped() { "));" } else { ";" }
    }

    /// In quotes without escapes, as `regclass` reads it.
    pub fn plainly_quoted(&self) -> String {
        format!("\"{}\"", self.0.replace('"', "\"\""))
    }

    fn is_escaped(&self) -> bool {
        self.0.contains(is_hazard)
    }

    pub fn literal(&self) -> String {
        literal(&self.0)
    }
}

impl Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = &self.0;
        if !self.is_escaped() {
            return f.write_str(&self.plainly_quoted());
        }
        f.write_str("U&\"")?;
        for c in name.chars() {
            match c {
                '"' | '\\' => write!(f, "{c}{c}")?,
                _ if is_hazard(c) => write!(f, "\\{:04X}", u32::from(c))?,
                _ => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}

/// A name in quotes, with no `$` or control character in it.
pub fn identifier(name: &str) -> String {
    Ident::new(name).to_string()
}

/// The name as the catalog holds it.
pub(crate) fn stored_name(name: &str) -> &str {
    &name[..name.floor_char_boundary(MAX_NAME_BYTES)]
}

/// A string constant that reads the same whatever `standard_conforming_strings` says.
pub fn literal(text: &str) -> String {
    let body: String = text
        .chars()
        .map(|c| match c {
            '\'' | '\\' => format!("{c}{c}"),
            _ if is_hazard(c) => format!("\\u{:04X}", u32::from(c)),
            _ => c.to_string(),
        })
        .collect();
    let prefix = if body.contains('\\') { "E" } else { "" };
    format!("{prefix}'{body}'")
}

/// A string constant that goes on from line to line, as the text does.
pub(crate) fn lines_literal(text: &str) -> String {
    let lines = text.lines().map(|line| {
        let constant = literal(line);
        let open = constant.trim_start_matches('E');
        format!("{}\\n'", open.strip_suffix('\'').unwrap_or(open))
    });
    format!("E{}", lines.joined("\n    "))
}

fn is_hazard(c: char) -> bool {
    c == '$' || c.is_control()
}

/// SQL for a table whose schema is settled only when it runs.
///
/// `${schema}` stands for the schema's identifier, `${schema_name}` for its name as a string, and
/// `${schema_tag}` for a hash of that name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sql(String);

impl Sql {
    pub(crate) fn new(text: impl Display) -> Self {
        Self(text.to_string().trim().to_owned())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    /// The statements, ready to run.
    pub fn in_schema(&self, schema: &str) -> String {
        let schema = Ident::new(schema);
        self.0
            .replace("${schema}", &schema.to_string())
            .replace("${schema_name}", &schema.literal())
            .replace("${schema_tag}", &hash(schema.as_str(), 8))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_are_doubled() {
        assert_eq!(Ident::new(r#"it's "x""#).to_string(), r#""it's ""x""""#);
        assert_eq!(literal(r#"it's "x""#), r#"'it''s "x"'"#);
    }

    #[test]
    fn a_name_cannot_end_a_function_body_or_a_line() {
        assert_eq!(Ident::new("$a\\\n").to_string(), r#"U&"\0024a\\\000A""#);
        assert_eq!(literal("$a\\\n"), r"E'\u0024a\\\u000A'");
    }

    #[test]
    fn a_name_is_never_taken_for_the_schema_placeholder() {
        let name = Ident::new("${schema}${schema_name}");
        let sql = Sql::new(format!("{name} {}", name.literal()));
        assert_eq!(sql.in_schema("tenant"), sql.as_str());
    }

    #[test]
    fn long_names_are_cut_between_characters() {
        assert_eq!(Ident::new(&"é".repeat(40)).as_str(), "é".repeat(31));
    }
}

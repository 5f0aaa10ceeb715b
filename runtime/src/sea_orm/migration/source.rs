//! Reads the Rust file of a generated migration.

use orm_triggers_sql::{Declaration, Script, ScriptError};

/// Starts the line that makes a file a generated migration.
pub(crate) const FORMAT_LINE: &str = "const ORM_TRIGGERS_FORMAT: u32 = ";

/// What a migration's `UP` or `DOWN` holds.
pub(crate) enum Contents {
    Steps(Script),
    Declaration(Declaration),
}

impl Contents {
    pub fn parse(format: u32, text: &str) -> Result<Self, ScriptError> {
        Script::require_format(format)?;
        match format == 1 || Script::is_in(text) {
            true => text.parse().map(Self::Steps),
            false => text.parse().map(Self::Declaration),
        }
    }
}

pub(crate) struct Source<'a> {
    pub up: Contents,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    after_up: &'a str,
}

impl<'a> Source<'a> {
    /// `None` if the file is not a generated migration.
    pub fn parse(source: &'a str) -> Result<Option<Self>, ScriptError> {
        let Some(format) = source.lines().find_map(|it| it.strip_prefix(FORMAT_LINE)) else {
            return Ok(None);
        };
        let format = format.trim_end().trim_end_matches(';');
        let format = format.parse().map_err(|_| damaged())?;
        // A newer format may be laid out differently, and deserves the message about that.
        Script::require_format(format)?;
        let (up, after_up) = constant("UP", source).ok_or_else(damaged)?;
        let up = Contents::parse(format, up)?;
        Ok(Some(Self { up, after_up }))
    }

    #[cfg(feature = "cli")]
    pub fn into_migration(self) -> Result<orm_triggers_sql::Migration, ScriptError> {
        use orm_triggers_sql::Migration;
        Ok(match self.up {
            Contents::Steps(up) => Migration::Pinned(up),
            Contents::Declaration(up) => {
                let (down, _) = constant("DOWN", self.after_up).ok_or_else(damaged)?;
                let down = down.parse()?;
                Migration::Declared { up, down }
            }
        })
    }
}

/// The text of a constant that is a raw string, and the source after it.
fn constant<'a>(name: &str, source: &'a str) -> Option<(&'a str, &'a str)> {
    let (_, rest) = source.split_once(&format!("\nconst {name}: &str = r"))?;
    let (hashes, rest) = rest.split_once('"')?;
    rest.split_once(&format!("\"{hashes}"))
}

fn damaged() -> ScriptError {
    ScriptError::Malformed("it is not as it was generated".to_owned())
}

//! Splits a user's SQL into plain text, constants and references to fields.

use std::iter::Peekable;
use std::str::Chars;

#[derive(Debug, PartialEq)]
pub enum Token {
    /// Free of `$` and control characters.
    Code(String),
    /// The value of a string constant.
    Text(String),
    /// The name in a quoted identifier.
    Name(String),
    /// `old.field`
    Old(String),
    /// `new.field`
    New(String),
    /// `current_user`
    Writer,
}

/// Says what is wrong, after the words "the expression".
type Result<T> = std::result::Result<T, String>;

/// Reads one expression. Comments are dropped.
pub fn expression(text: &str) -> Result<Vec<Token>> {
    let mut lexer = Lexer {
        rest: text.chars().peekable(),
        tokens: Vec::new(),
        open: Vec::new(),
    };
    while let Some(c) = lexer.rest.next() {
        lexer.token(c)?;
    }
    if let Some(closer) = lexer.open.last() {
        return Err(format!("lacks a `{closer}`"));
    }
    match &lexer.tokens[..] {
        [] => Err("is empty".to_owned()),
        [Token::Code(code)] if code.trim().is_empty() => Err("is empty".to_owned()),
        _ => Ok(lexer.tokens),
    }
}

struct Lexer<'a> {
    rest: Peekable<Chars<'a>>,
    tokens: Vec<Token>,
    /// The closing brackets that are due.
    open: Vec<char>,
}

impl Lexer<'_> {
    fn token(&mut self, c: char) -> Result<()> {
        match c {
            '\'' | '$' => {
                let text = if c == '$' {
                    self.dollar_quoted()?
                } else {
                    self.quoted(c)?
                };
                self.tokens.push(Token::Text(text));
            }
            '"' => {
                let name = self.quoted(c)?;
                self.tokens.push(Token::Name(name));
            }
            '-' if self.eat('-') => {
                self.take_while(|c| c != '\n' && c != '\r');
                self.code(" ");
            }
            '/' if self.eat('*') => self.block_comment()?,
            ';' => return Err("cannot hold a `;`".to_owned()),
            '(' | '[' => {
                self.open.push(if c == '(' { ')' } else { ']' });
                self.code(c);
            }
            ')' | ']' if self.open.pop() != Some(c) => {
                return Err(format!("has a `{c}` that closes nothing"));
            }
            _ if c.is_whitespace() || c.is_control() => self.code(" "),
            _ if is_word(c) => {
                let word = format!("{c}{}", self.take_while(is_word));
                self.word(word)?;
            }
            _ => self.code(c),
        }
        Ok(())
    }

    fn word(&mut self, word: String) -> Result<()> {
        let is_qualified =
            matches!(self.tokens.last(), Some(Token::Code(code)) if code.trim_end().ends_with('.'));
        let lower = word.to_ascii_lowercase();
        match &*lower {
            "e" if self.eat('\'') => return self.escape_string(),
            "u" if self.rest.clone().take(2).eq("&'".chars())
                || self.rest.clone().take(2).eq("&\"".chars()) =>
            {
                return Err("cannot use `U&`; write the characters themselves".to_owned());
            }
            "old" | "new" if !is_qualified => {
                let field = self.field().ok_or(format!(
                    "must name a field of `{word}`, as in `{word}.version`"
                ))?;
                self.tokens.push(if lower == "old" {
                    Token::Old(field)
                } else {
                    Token::New(field)
                });
            }
            "current_user" | "current_role" | "user" if !is_qualified => {
                self.tokens.push(Token::Writer)
            }
            _ if word.contains('$') => self.tokens.push(Token::Name(lower)),
            // A type's name must not run into the `E` that its constant may get.
            _ if word.len() > 1 && self.rest.peek() == Some(&'\'') => self.code(word + " "),
            _ => self.code(word),
        }
        Ok(())
    }

    fn field(&mut self) -> Option<String> {
        self.take_while(char::is_whitespace);
        self.eat('.').then_some(())?;
        self.take_while(char::is_whitespace);
        match self.eat('"') {
            true => self.quoted('"').ok(),
            false => {
                Some(self.take_while(|c| is_word(c) || c == '#')).filter(|name| !name.is_empty())
            }
        }
    }

    /// The rest of a constant or name, in which a doubled quote stands for one.
    fn quoted(&mut self, quote: char) -> Result<String> {
        let mut text = String::new();
        loop {
            text += &self.take_while(|c| c != quote);
            if !self.eat(quote) {
                return Err(format!("lacks a closing `{quote}`"));
            } else if !self.eat(quote) {
                return Ok(text);
            }
            text.push(quote);
        }
    }

    fn dollar_quoted(&mut self) -> Result<String> {
        let tag = self.take_while(|c| is_word(c) && c != '$');
        if !self.eat('$') || tag.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(
                "cannot have a parameter; write a field as `old.name` or `new.name`".to_owned(),
            );
        }
        let (end, mut text) = (format!("${tag}$"), String::new());
        for c in self.rest.by_ref() {
            text.push(c);
            if let Some(text) = text.strip_suffix(&end) {
                return Ok(text.to_owned());
            }
        }
        Err(format!("lacks a closing `{end}`"))
    }

    /// Copies the rest of an `E'...'` constant, with escapes for what `Code` cannot hold.
    fn escape_string(&mut self) -> Result<()> {
        let mut text = "E'".to_owned();
        while let Some(c) = self.rest.next() {
            let (lead, c) = match c {
                '\'' if !self.eat('\'') => {
                    self.code(text + "'");
                    return Ok(());
                }
                '\'' => ("'", c),
                '\\' => ("\\", self.rest.next().unwrap_or(c)),
                _ => ("", c),
            };
            text += &match c == '$' || c.is_control() {
                true => format!("\\u{:04X}", u32::from(c)),
                false => format!("{lead}{c}"),
            };
        }
        Err("lacks a closing `'`".to_owned())
    }

    fn block_comment(&mut self) -> Result<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.rest.next().ok_or("lacks a closing `*/`")? {
                '/' if self.eat('*') => depth += 1,
                '*' if self.eat('/') => depth -= 1,
                _ => {}
            }
        }
        self.code(" ");
        Ok(())
    }

    fn code(&mut self, text: impl Into<String>) {
        match self.tokens.last_mut() {
            Some(Token::Code(code)) => code.push_str(&text.into()),
            _ => self.tokens.push(Token::Code(text.into())),
        }
    }

    fn eat(&mut self, c: char) -> bool {
        self.rest.next_if_eq(&c).is_some()
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> String {
        std::iter::from_fn(|| self.rest.next_if(|&c| keep(c))).collect()
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

#[cfg(test)]
mod tests {
    use super::Token::*;
    use super::*;

    fn s(text: &str) -> String {
        text.to_owned()
    }

    #[test]
    fn fields_are_found_only_in_code() {
        let text =
            "OLD . r#type||'new.a''s'||$x$ $$old.b$x$/* new.c /* */ */t.old-- old.d\nnew.\"e\"";
        let tokens = vec![
            Old(s("r#type")),
            Code(s("||")),
            Text(s("new.a's")),
            Code(s("||")),
            Text(s(" $$old.b")),
            Code(s(" t.old  ")),
            New(s("e")),
        ];
        assert_eq!(expression(text), Ok(tokens));
    }

    #[test]
    fn nothing_can_end_a_function_body() {
        let tokens = vec![
            Code(s(r"E'\u0024body\u0024\'''\u000A' ")),
            Name(s("a$body$")),
        ];
        assert_eq!(expression("e'$body\\$\\'''\n' A$body$"), Ok(tokens));
    }

    #[test]
    fn only_one_whole_expression_is_taken() {
        for text in [
            "", " -- x", "1); (2", "1; 2", "(1]", "(", "'a", "E'\\'", "\"a", "$a$", "$1", "/*",
            "old", "new.*", "U&'a'",
        ] {
            assert!(expression(text).is_err(), "{text}");
        }
    }
}

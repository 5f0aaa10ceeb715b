//! Splits a user's SQL into plain text, constants and references to fields.

use std::iter::Peekable;
use std::str::Chars;

#[derive(Debug, PartialEq)]
pub enum Token {
    /// Free of `$`, and of control characters other than the line feeds of statements.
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
    /// `old` by itself
    OldRow,
    /// `new` by itself
    NewRow,
    Placeholder(Placeholder),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Placeholder {
    IsShift,
    OldRows,
    NewRows,
    ChangedRows,
}

const PLACEHOLDERS: [(&str, Placeholder); 4] = [
    ("is_shift", Placeholder::IsShift),
    ("old_rows", Placeholder::OldRows),
    ("new_rows", Placeholder::NewRows),
    ("changed_rows", Placeholder::ChangedRows),
];

/// What a text is.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// An expression of fields. Comments are dropped.
    Value,
    /// The same, with whole rows and placeholders too.
    Condition,
    /// PL/pgSQL. It keeps its lines and comments, and gets a last `;` if it has none.
    Statements,
}

/// Says what is wrong, after a subject such as "the expression".
type Result<T> = std::result::Result<T, String>;

pub fn scan(text: &str, form: Form) -> Result<Vec<Token>> {
    let text = match form {
        Form::Statements => text.trim().replace("\r\n", "\n"),
        _ => text.to_owned(),
    };
    let mut lexer = Lexer {
        form,
        rest: text.chars().peekable(),
        tokens: Vec::new(),
        open: Vec::new(),
        last: None,
        last_word: String::new(),
    };
    while let Some(c) = lexer.rest.next() {
        lexer.token(c)?;
    }
    match (lexer.open.last(), lexer.last) {
        (Some(closer), _) => return Err(format!("lacks a `{closer}`")),
        (_, None) => return Err("is empty".to_owned()),
        (_, Some(';')) => {}
        _ if form == Form::Statements => lexer.code(";"),
        _ => {}
    }
    Ok(lexer.tokens)
}

struct Lexer<'a> {
    form: Form,
    rest: Peekable<Chars<'a>>,
    tokens: Vec<Token>,
    /// The closing brackets that are due.
    open: Vec<char>,
    /// The first character of the last token that was neither space nor a comment.
    last: Option<char>,
    /// That token in lower case, if it was a word.
    last_word: String,
}

impl Lexer<'_> {
    fn token(&mut self, c: char) -> Result<()> {
        let keeps_lines = self.form == Form::Statements;
        match c {
            '-' if self.eat('-') => {
                let comment = self.take_while(|c| c != '\n' && c != '\r');
                self.comment(&format!("--{comment}"));
                if keeps_lines {
                    self.rest.next();
                    self.code("\n");
                }
            }
            '/' if self.eat('*') => self.block_comment()?,
            '\n' if keeps_lines => self.code(c),
            _ if c.is_whitespace() || c.is_control() => self.code(" "),
            _ => {
                let word = self.significant(c)?;
                (self.last, self.last_word) = (Some(c), word);
            }
        }
        Ok(())
    }

    /// Returns the token in lower case if it is a word.
    fn significant(&mut self, c: char) -> Result<String> {
        match c {
            '\'' => {
                let mut text = self.quoted(c)?;
                while self.continues() {
                    text += &self.quoted(c)?;
                }
                self.tokens.push(Token::Text(text));
            }
            '$' => {
                let text = self.dollar_quoted()?;
                self.tokens.push(Token::Text(text));
            }
            '"' => match self.quoted(c)? {
                row if is_row(&row) && self.last != Some('.') && self.sees('.') => {
                    self.row(&row)?
                }
                name => self.tokens.push(Token::Name(name)),
            },
            '{' if self.form != Form::Value => self.placeholder()?,
            ';' if self.form != Form::Statements => return Err("cannot hold a `;`".to_owned()),
            '(' | '[' => {
                self.open.push(if c == '(' { ')' } else { ']' });
                self.code(c);
            }
            ')' | ']' if self.open.pop() != Some(c) => {
                return Err(format!("has a `{c}` that closes nothing"));
            }
            _ if is_word(c) => {
                let word = format!("{c}{}", self.take_while(is_word));
                self.word(word.clone())?;
                return Ok(word.to_ascii_lowercase());
            }
            _ => self.code(c),
        }
        Ok(String::new())
    }

    fn word(&mut self, word: String) -> Result<()> {
        // Two dots are a range, as in `FOR n IN 1..new.count`.
        let is_range = matches!(self.tokens.last(), Some(Token::Code(code)) if code.trim_end().ends_with(".."));
        let is_qualified = self.last == Some('.') && !is_range;
        let lower = word.to_ascii_lowercase();
        match &*lower {
            "e" if self.eat('\'') => return self.escape_string(),
            // `N'...'` is short for this, and could not take an `E`.
            "n" if self.form != Form::Value && self.rest.peek() == Some(&'\'') => {
                self.code("nchar ")
            }
            "u" if self.rest.clone().take(2).eq("&'".chars())
                || self.rest.clone().take(2).eq("&\"".chars()) =>
            {
                return Err("cannot use `U&`; write the characters themselves".to_owned());
            }
            // These are the function's own variables, also in a statement trigger.
            _ if is_row(&lower) && self.last_word == "return" && !self.sees('.') => self.code(word),
            _ if is_row(&lower) && !is_qualified => return self.row(&lower),
            "current_user" | "current_role" | "user"
                if !is_qualified && self.form != Form::Statements =>
            {
                self.tokens.push(Token::Writer)
            }
            _ if word.contains('$') => self.tokens.push(Token::Name(lower)),
            // A type's name must not run into the `E` that its constant may get.
            _ if word.len() > 1 && self.rest.peek() == Some(&'\'') => self.code(word + " "),
            _ => self.code(word),
        }
        Ok(())
    }

    /// What follows `old` or `new`.
    fn row(&mut self, row: &str) -> Result<()> {
        let start = self.rest.clone();
        let token = match (self.field(), row) {
            (Some(field), "old") => Token::Old(field),
            (Some(field), _) => Token::New(field),
            (None, _) if self.form == Form::Value => {
                return Err(format!(
                    "must name a field of `{row}`, as in `{row}.version`"
                ));
            }
            (None, _) => {
                self.rest = start;
                if row == "old" {
                    Token::OldRow
                } else {
                    Token::NewRow
                }
            }
        };
        self.tokens.push(token);
        Ok(())
    }

    fn placeholder(&mut self) -> Result<()> {
        let name = self.take_while(|c| is_word(c) || c == ' ');
        match PLACEHOLDERS.iter().find(|(known, _)| *known == name.trim()) {
            Some(&(_, placeholder)) if self.eat('}') => {
                self.tokens.push(Token::Placeholder(placeholder))
            }
            _ => {
                let known = PLACEHOLDERS.map(|(known, _)| known).join("}`, `{");
                return Err(format!(
                    "has an unknown `{{{name}`\nhelp: the placeholders are `{{{known}}}`"
                ));
            }
        }
        Ok(())
    }

    fn field(&mut self) -> Option<String> {
        self.skip_space();
        self.eat('.').then_some(())?;
        self.skip_space();
        match self.eat('"') {
            true => self.quoted('"').ok(),
            false => {
                Some(self.take_while(|c| is_word(c) || c == '#')).filter(|name| !name.is_empty())
            }
        }
    }

    /// Whether `c` comes next, after any space and comments.
    fn sees(&mut self, c: char) -> bool {
        let start = self.rest.clone();
        self.skip_space();
        let next = self.rest.next();
        self.rest = start;
        next == Some(c)
    }

    /// Skips comments too.
    fn skip_space(&mut self) {
        loop {
            self.take_while(char::is_whitespace);
            let start = self.rest.clone();
            match (self.rest.next(), self.rest.next()) {
                (Some('-'), Some('-')) => drop(self.take_while(|c| c != '\n' && c != '\r')),
                (Some('/'), Some('*')) if self.comment_text().is_ok() => {}
                _ => return self.rest = start,
            }
        }
    }

    /// A constant goes on in one that starts a later line. Consumes up to the quote of that.
    fn continues(&mut self) -> bool {
        let start = self.rest.clone();
        let mut space = self.take_while(char::is_whitespace);
        while self.rest.clone().take(2).eq("--".chars()) {
            self.take_while(|c| c != '\n' && c != '\r');
            space += &self.take_while(char::is_whitespace);
        }
        let continues = self.form != Form::Value && space.contains(['\n', '\r']) && self.eat('\'');
        if !continues {
            self.rest = start;
        }
        continues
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
                    if self.continues() {
                        continue;
                    }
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
        let text = self.comment_text()?;
        self.comment(&text);
        Ok(())
    }

    /// All of a comment whose `/*` has been read.
    fn comment_text(&mut self) -> Result<String> {
        let (mut depth, mut text) = (1, "/*".to_owned());
        while depth > 0 {
            let c = self.rest.next().ok_or("lacks a closing `*/`")?;
            let (change, second) = match c {
                '/' if self.eat('*') => (1, "*"),
                '*' if self.eat('/') => (-1, "/"),
                _ => (0, ""),
            };
            depth += change;
            text += &format!("{c}{second}");
        }
        Ok(text)
    }

    fn comment(&mut self, text: &str) {
        let text = text.replace(|c: char| c.is_control() && c != '\n', " ");
        match self.form {
            Form::Statements => self.code(text.replace('$', "\\u0024")),
            _ => self.code(" "),
        }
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

fn is_row(word: &str) -> bool {
    matches!(word, "old" | "new")
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

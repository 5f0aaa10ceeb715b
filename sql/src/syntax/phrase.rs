//! Writes the words, names and options of a declaration.

use super::options::{Options, Value};
use super::parser::is_word;
use crate::TableName;
use crate::text::join::Joined;

const WIDTH: usize = 100;

/// Text in pieces, between which a line may be broken.
pub(crate) struct Phrase {
    /// Each with the number of lists that are open where it starts.
    pieces: Vec<(usize, String)>,
    depth: usize,
}

impl Phrase {
    pub fn new(start: &str) -> Self {
        Self {
            pieces: vec![(0, start.to_owned())],
            depth: 0,
        }
    }

    pub fn push(&mut self, text: &str) -> &mut Self {
        if let Some((_, piece)) = self.pieces.last_mut() {
            *piece += text;
        }
        self
    }

    pub fn attribute(&mut self, options: &Options) -> &mut Self {
        self.push("#[").push(&options.name);
        self.options(options).push("]")
    }

    /// In brackets, unless there are none.
    pub fn options(&mut self, options: &Options) -> &mut Self {
        if !options.items.is_empty() {
            self.push("(").list(&options.items, Self::option).push(")");
        }
        self
    }

    pub fn list<T>(&mut self, items: &[T], item: fn(&mut Self, &T)) -> &mut Self {
        self.depth += 1;
        for (place, it) in items.iter().enumerate() {
            if place > 0 {
                let piece = (self.depth, String::new());
                self.push(",").pieces.push(piece);
            }
            item(self, it);
        }
        self.depth -= 1;
        self
    }

    pub fn table(&mut self, table: &TableName) -> &mut Self {
        if let Some(schema) = &table.schema {
            self.text(schema).push(".");
        }
        self.text(&table.name)
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.push("\"");
        for c in text.chars() {
            match c {
                '"' | '\\' => self.push(&format!("\\{c}")),
                // Rust refuses the marks that turn text around in a literal.
                '\0'..='\t'
                | '\x0b'..='\x1f'
                | '\x7f'..='\u{9f}'
                | '\u{202a}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}' => self.push(&format!("\\u{:04x}", u32::from(c))),
                _ => self.push(c.encode_utf8(&mut [0; 4])),
            };
        }
        self.push("\"")
    }

    pub fn on_one_line(&self) -> String {
        self.pieces.iter().map(|(_, piece)| &**piece).joined(" ")
    }

    /// An item that does not fit starts a line. If it is broken itself, so does the next.
    pub fn wrapped(&self) -> String {
        let (mut text, mut depth_of_line) = (String::new(), 0);
        for (place, (depth, piece)) in self.pieces.iter().enumerate() {
            let inner = self.pieces[place + 1..]
                .iter()
                .take_while(|it| it.0 > *depth);
            let needed = piece.lines().next().map_or(0, str::len)
                + inner.map(|(_, piece)| 1 + piece.len()).sum::<usize>();
            let used = text.rsplit('\n').next().map_or(0, str::len);
            if place > 0 && (depth_of_line > *depth || used + 1 + needed > WIDTH) {
                text += &format!("\n    {}", "    ".repeat(*depth));
                depth_of_line = *depth;
            } else if place > 0 {
                text.push(' ');
            }
            text += piece;
        }
        text
    }

    fn option(&mut self, (name, value): &(String, Value)) {
        match !name.is_empty() && name.chars().all(is_word) {
            true => self.push(name),
            false => self.text(name),
        };
        match value {
            Value::Flag => self,
            Value::Number(number) => self.push(&format!(" = {number}")),
            Value::Word(word) => self.push(" = ").push(word),
            Value::Text(text) => self.push(" = ").text(text),
            Value::Table(table) => self.push(" = ").table(table),
            Value::List(texts) => (self.push(" = ["))
                .list(texts, |phrase, text| _ = phrase.text(text))
                .push("]"),
            Value::Group(group) => self.push("(").list(&group.items, Self::option).push(")"),
        };
    }
}

//! The user's file with the `Migrator`: which migrations it lists, and how to add one.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// Byte offsets into the source, found by tokens so that comments and strings mislead nothing.
pub(super) struct MigratorFile {
    source: String,
    /// The brackets of the `vec![...]` in `fn migrations`.
    list: Range<usize>,
    /// The items between them, without commas.
    entries: Vec<Range<usize>>,
    /// Where the last comma ends.
    last_comma: Option<usize>,
    /// Every identifier in the list, in order.
    names: Vec<String>,
    /// Where a new `mod` goes, if there is a line to follow.
    last_mod: Option<usize>,
}

impl MigratorFile {
    pub fn parse(source: String) -> Result<Self, &'static str> {
        if source.lines().any(|line| line.starts_with("<<<<<<<")) {
            return Err(
                "it has conflict markers; keep the lines of both sides and finish the merge",
            );
        }
        let tokens: TokenStream = source.parse().map_err(|_| "it is not valid Rust")?;
        let list = migrations_body(tokens.clone()).and_then(|body| vec_macro(body.stream()));
        let list = list.ok_or("it has no `fn migrations` with a `vec![...]`; name the migration crate with --migration-dir")?;

        let items: Vec<_> = list.stream().into_iter().collect();
        let span = |entry: &[TokenTree]| {
            Some(entry.first()?.span().byte_range().start..entry.last()?.span().byte_range().end)
        };
        Ok(Self {
            list: list.span().byte_range(),
            entries: items
                .split(|token| is(token, ","))
                .filter_map(span)
                .collect(),
            last_comma: items
                .last()
                .filter(|token| is(token, ","))
                .map(|comma| comma.span().byte_range().end),
            names: identifiers(list.stream()),
            last_mod: last_mod(tokens),
            source,
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// Orders the migrations as the list does.
    pub fn place_of(&self, module: &str) -> Option<usize> {
        self.names().position(|name| name == module)
    }

    /// The source with the module declared and listed last, as rustfmt would lay it out.
    pub fn with_migration(&self, module: &str) -> String {
        let newline = if self.source.contains("\r\n") {
            "\r\n"
        } else {
            "\n"
        };
        let declaration = match self.last_mod {
            Some(end) => (
                self.line_end(end)..self.line_end(end),
                format!("\nmod {module};"),
            ),
            None => (
                self.source.len()..self.source.len(),
                format!("\nmod {module};\n"),
            ),
        };
        let mut edits = self.list_edits(&format!("Box::new({module}::Migration)"));
        edits.push(declaration);
        edits.sort_by_key(|(range, _)| range.start);

        let mut source = self.source.clone();
        for (range, text) in edits.into_iter().rev() {
            source.replace_range(range, &text.replace('\n', newline));
        }
        source
    }

    fn list_edits(&self, entry: &str) -> Vec<(Range<usize>, String)> {
        let close = self.list.end - 1;
        let outer = self.indentation(self.list.start);
        let line = |entry: &str| format!("\n{outer}    {entry},");

        // A list on one line is opened out, unless a comment would be lost.
        let text = &self.source[self.list.clone()];
        if !text.contains('\n') && !text.contains("/*") {
            let entries = self.entries.iter().map(|range| &self.source[range.clone()]);
            let lines: String = entries.chain([entry]).map(line).collect();
            return vec![(self.list.start + 1..close, format!("{lines}\n{outer}"))];
        }
        let mut edits = Vec::new();
        if let (Some(last), None) = (self.entries.last(), self.last_comma) {
            edits.push((last.end..last.end, ",".to_owned()));
        }
        // Comments on lines of their own stay last: Loco adds its migrations above one.
        let last = self.last_comma.or(self.entries.last().map(|it| it.end));
        let end = self.end_of_code_line(last.unwrap_or(self.list.start + 1), close);
        edits.push((end..end, line(entry)));
        edits
    }

    /// Where the line ends, with its comments, that has no more code between `at` and `limit`.
    fn end_of_code_line(&self, at: usize, limit: usize) -> usize {
        let rest = &self.source[at..limit];
        let mut ends = rest.match_indices('\n').map(|(end, _)| end);
        // Up to a line break within a block comment, the text is not Rust.
        let is_whole = |&end: &usize| rest[..end].parse::<TokenStream>().is_ok();
        let end = ends.find(is_whole).unwrap_or(rest.len());
        at + rest[..end].trim_end().len()
    }

    fn indentation(&self, at: usize) -> &str {
        let line = self.source[..at].rsplit('\n').next().unwrap_or_default();
        &line[..line.len() - line.trim_start().len()]
    }

    fn line_end(&self, at: usize) -> usize {
        at + self.source[at..].lines().next().map_or(0, str::len)
    }
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn group(token: &TokenTree) -> Option<&Group> {
    match token {
        TokenTree::Group(group) => Some(group),
        _ => None,
    }
}

/// Applies `find` at each depth, outermost first.
fn search(tokens: TokenStream, find: &impl Fn(&[TokenTree]) -> Option<Group>) -> Option<Group> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    find(&tokens).or_else(|| {
        tokens
            .iter()
            .filter_map(group)
            .find_map(|inner| search(inner.stream(), find))
    })
}

fn migrations_body(tokens: TokenStream) -> Option<Group> {
    search(tokens, &|tokens| {
        let start = tokens
            .windows(2)
            .position(|pair| is(&pair[0], "fn") && is(&pair[1], "migrations"))?;
        let mut groups = tokens[start..].iter().filter_map(group);
        groups
            .find(|group| group.delimiter() == Delimiter::Brace)
            .cloned()
    })
}

fn vec_macro(tokens: TokenStream) -> Option<Group> {
    search(tokens, &|tokens| {
        let call = tokens
            .windows(3)
            .rfind(|call| is(&call[0], "vec") && is(&call[1], "!"))?;
        group(&call[2]).cloned()
    })
}

fn identifiers(tokens: TokenStream) -> Vec<String> {
    let within = |token| match token {
        TokenTree::Ident(name) => vec![name.to_string()],
        TokenTree::Group(group) => identifiers(group.stream()),
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(within).collect()
}

/// The end of the last `mod m2024...;`, or else of the last `mod` of any name.
fn last_mod(tokens: TokenStream) -> Option<usize> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let declarations = tokens
        .windows(3)
        .filter(|item| is(&item[0], "mod") && is(&item[2], ";"));
    let is_migration = |item: &&[TokenTree]| {
        let name = item[1].to_string();
        name.strip_prefix('m')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    declarations
        .max_by_key(is_migration)
        .map(|item| item[2].span().byte_range().end)
}

#[cfg(test)]
mod tests {
    use super::MigratorFile;

    fn register(source: &str) -> Result<String, &'static str> {
        MigratorFile::parse(source.to_owned()).map(|file| file.with_migration("m2_new"))
    }

    #[test]
    fn a_list_on_one_line_is_opened_out() {
        let before = "mod m1_a;\nmod util;\nfn migrations() -> Vec<M> {\n    vec![Box::new(m1_a::Migration)]\n}\n";
        let after = "mod m1_a;\nmod m2_new;\nmod util;\nfn migrations() -> Vec<M> {\n    vec![\n        \
                     Box::new(m1_a::Migration),\n        Box::new(m2_new::Migration),\n    ]\n}\n";
        assert_eq!(register(before).as_deref(), Ok(after));
    }

    #[test]
    fn comments_other_lists_and_line_endings_stay_as_they_were() {
        let before = "// é vec![x] fn migrations() {}\r\npub mod m1_a; // first\r\nfn other() { vec![1]; }\r\n\
                      fn migrations() {\r\n    vec![\r\n        Box::new(m1_a::Migration) // ] last\r\n    ]\r\n}\r\n";
        let after = before
            .replace("// first", "// first\r\nmod m2_new;")
            .replace(
                ") // ] last",
                "), // ] last\r\n        Box::new(m2_new::Migration),",
            );
        assert_eq!(register(before), Ok(after));
    }

    #[test]
    fn a_last_entry_without_a_comma_gets_one() {
        let after = "mod m1;\nmod m2_new;\nfn migrations() {\nvec![\n    a(),\n    Box::new(m2_new::Migration),\n]}";
        assert_eq!(
            register("mod m1;\nfn migrations() {\nvec![\n    a()\n]}").as_deref(),
            Ok(after)
        );
    }

    #[test]
    fn comments_after_the_last_entry_stay_last() {
        let new = "    Box::new(m2_new::Migration),\n";
        for (entries, registered) in [
            ("\n", "\n"),
            ("\n    a(),\n", "\n    a(),\n"),
            ("\n    a()\n", "\n    a(),\n"),
            ("\n    a(), // first\n", "\n    a(), // first\n"),
            (
                "\n    a(), /* one\n two */\n",
                "\n    a(), /* one\n two */\n",
            ),
        ] {
            let rest = "\n    // inject-above (do not remove this comment)\n    /* b(), */\n]}";
            assert_eq!(
                register(&format!(
                    "mod m1;\nfn migrations() {{\nvec![{entries}{rest}"
                )),
                Ok(format!(
                    "mod m1;\nmod m2_new;\nfn migrations() {{\nvec![{registered}{new}{rest}"
                ))
            );
        }
    }

    #[test]
    fn a_file_without_a_list_is_refused() {
        assert!(
            register("fn migrations() { Vec::new() }")
                .is_err_and(|text| text.contains("no `fn migrations`"))
        );
    }
}

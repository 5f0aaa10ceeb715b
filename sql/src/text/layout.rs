//! SQL apart from its comments and layout: for digests, and for files that nobody reads.

pub(super) const WIDTH: usize = 120;
/// For files that nobody reads.
const PACKED_WIDTH: usize = 144;
/// A constant that is longer may go on in the next line.
const SHORTEST_MESSAGE: usize = 40;

/// A run of SQL text. A function's body is not one: dollar quotes hold only code of ours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    /// White space or a comment.
    Gap(&'a str),
    /// A keyword, a number, or a name without quotes.
    Word(&'a str),
    /// A name with its quotes.
    Name(&'a str),
    /// A string constant with its quotes, and its `E` if it has one.
    Constant(&'a str),
    /// The same, where it carries on the constant of an earlier line.
    Continuation(&'a str),
    /// Any other character.
    Mark(&'a str),
}

impl<'a> Token<'a> {
    pub fn text(self) -> &'a str {
        use Token::*;
        let (Gap(text) | Word(text) | Name(text) | Constant(text) | Continuation(text)
        | Mark(text)) = self;
        text
    }
}

/// Together they are the whole text, also if a quote or comment is left open.
pub(crate) fn tokens(sql: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = sql;
    // After a constant: whether backslashes escape in it, and whether its line has ended.
    let mut constant: Option<(bool, bool)> = None;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let until = |stop: fn(char) -> bool| rest.find(stop).unwrap_or(rest.len());
        let token = match (first, constant) {
            _ if first.is_ascii_whitespace() => {
                Token::Gap(&rest[..until(|c| !c.is_ascii_whitespace())])
            }
            _ if rest.starts_with("--") => Token::Gap(&rest[..until(|c| c == '\n')]),
            _ if rest.starts_with("/*") => Token::Gap(block_comment(rest)),
            ('"', _) => Token::Name(quoted(rest, b'"', false)),
            ('\'', Some((escapes, true))) => Token::Continuation(quoted(rest, b'\'', escapes)),
            ('\'', _) => Token::Constant(quoted(rest, b'\'', false)),
            ('E' | 'e', _) if rest[1..].starts_with('\'') => {
                Token::Constant(&rest[..=quoted(&rest[1..], b'\'', true).len()])
            }
            _ if is_word(first) => Token::Word(&rest[..until(|c| !is_word(c))]),
            _ => Token::Mark(&rest[..first.len_utf8()]),
        };
        constant = match token {
            Token::Constant(text) => Some((!text.starts_with('\''), false)),
            Token::Continuation(_) => constant.map(|(escapes, _)| (escapes, false)),
            Token::Gap(text) if !text.starts_with("/*") => {
                constant.map(|(escapes, has_ended)| (escapes, has_ended || text.contains('\n')))
            }
            _ => None,
        };
        rest = &rest[token.text().len()..];
        Some(token)
    })
}

/// The same for any two texts that differ only in comments and layout. It is not for running.
pub(crate) fn essence(sql: &str) -> String {
    let mut essence = String::with_capacity(sql.len());
    for token in tokens(sql) {
        match token {
            Token::Gap(_) => {}
            Token::Continuation(text) => {
                essence.pop();
                essence.push_str(&text[1..]);
            }
            _ => essence.extend([" ", token.text()]),
        }
    }
    essence
}

/// What comes before a run of text.
#[derive(Clone, Copy, PartialEq)]
enum Joint {
    /// A space or a line break.
    Gap,
    /// A line break.
    Line,
    /// Nothing, or the break that carries a constant on to the next line.
    Seam,
}

/// Without comments, in full lines. What began at the margin with `CREATE` or `DO` still does.
pub(crate) fn compact(sql: &str) -> String {
    let (mut text, mut width) = (String::new(), 0);
    for (joint, run) in runs(sql) {
        // Two constants mean another thing with a line break between them.
        let may_break = !(text.ends_with('\'') && run.starts_with('\''));
        let is_full = width + 1 + run.len() > PACKED_WIDTH;
        let (separator, start) = match joint {
            Joint::Seam if is_full => ("'\n'", 1),
            Joint::Seam => ("", width),
            _ if width == 0 => ("", 0),
            Joint::Gap if !(is_full && may_break) => (" ", width + 1),
            _ => ("\n", 0),
        };
        text.extend([separator, &run]);
        width = start + run.len();
    }
    text
}

/// Each run of tokens that has no gap. A message comes apart into its words.
fn runs(sql: &str) -> Vec<(Joint, String)> {
    let mut runs: Vec<(Joint, String)> = Vec::new();
    let mut gap = Some("\n");
    let mut tokens = tokens(sql).peekable();
    while let Some(token) = tokens.next() {
        let joint = match token {
            Token::Gap(text) => {
                gap = Some(text);
                continue;
            }
            Token::Continuation(_) => Joint::Line,
            Token::Word("CREATE" | "DO") if gap.is_some_and(|it| it.ends_with('\n')) => Joint::Line,
            _ => Joint::Gap,
        };
        let (mut text, mut is_message) = (token.text().to_owned(), false);
        let follows_closely = gap.take().is_none() || text == ")";
        if matches!(token, Token::Constant(it) if it.starts_with('\'')) {
            let is_gap_or_more = |it: &Token| matches!(it, Token::Gap(_) | Token::Continuation(_));
            while let Some(next) = tokens.next_if(is_gap_or_more) {
                gap = matches!(next, Token::Gap(_)).then(|| next.text());
                if let Token::Continuation(more) = next {
                    text.pop();
                    text += &more[1..];
                }
            }
            is_message = text.len() > SHORTEST_MESSAGE;
        }
        let mut words = text.split_inclusive(|c| is_message && c == ' ');
        let first = words.next().unwrap_or_default();
        match runs.last_mut() {
            Some((_, run)) if follows_closely || run.ends_with('(') => run.push_str(first),
            _ => runs.push((joint, first.to_owned())),
        }
        runs.extend(words.map(|word| (Joint::Seam, word.to_owned())));
    }
    runs
}

pub(crate) fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii()
}

/// From the opening quote to the closing one.
fn quoted(text: &str, quote: u8, escapes: bool) -> &str {
    let mut bytes = text.bytes().enumerate().skip(1).peekable();
    while let Some((at, byte)) = bytes.next() {
        if byte == b'\\' && escapes {
            bytes.next();
        } else if byte == quote && bytes.next_if(|&(_, next)| next == quote).is_none() {
            return &text[..=at];
        }
    }
    text
}

fn block_comment(text: &str) -> &str {
    let (mut depth, mut at) = (0, 0);
    while let Some(pair) = text.as_bytes().get(at..at + 2) {
        (depth, at) = match pair {
            b"/*" => (depth + 1, at + 2),
            b"*/" if depth == 1 => return &text[..at + 2],
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_layout_are_not_of_the_essence() {
        let plain = essence("IF a=1 THEN RAISE 'one two'; END IF;");
        let laid_out =
            "-- it's\nIF a = 1 /* x /* y */ ' */ THEN\n    RAISE 'one ' -- z\n  'two';\nEND IF;\n";
        assert_eq!(essence(laid_out), plain);
    }

    #[test]
    fn what_is_in_quotes_is_of_the_essence() {
        for (one, other) in [
            ("'a  b'", "'a b'"),
            ("'a' -- b", "'a -- b'"),
            ("\"a--b\"", "\"a--c\""),
            (r"E'\' -- a'", r"E'\' -- b'"),
            ("E''\n'\\' -- a'", "E''\n'\\' -- b'"),
            ("'it''s -- a'", "'it''s -- b'"),
            ("a b", "ab"),
        ] {
            assert_ne!(essence(one), essence(other), "{one}");
        }
    }

    #[test]
    fn compact_sql_keeps_the_line_breaks_that_mean_something() {
        let sql = "-- One.\nCREATE f(a,\n    b) -- two\nAS E'x '\n    'y';\n\nCREATE g;";
        assert_eq!(compact(sql), "CREATE f(a, b) AS E'x '\n'y';\nCREATE g;");
        assert_eq!(essence(&compact(sql)), essence(sql));
    }

    #[test]
    fn a_message_fills_its_lines() {
        assert_eq!(
            compact("f('a b','it''s '\n  'x'\n 'y z', c)"),
            "f('a b','it''s xy z', c)"
        );
        let sql = format!("f({}'.')", "'it''s é '\n".repeat(40));
        assert_eq!(compact(&sql).lines().count(), 3);
        assert_eq!(essence(&compact(&sql)), essence(&sql));
    }

    #[test]
    fn any_text_comes_apart_and_together_again() {
        for text in ["'a", "E'\\", "E'\\é", "\"", "/* é", "/*/", "--", "é$", "e"] {
            assert_eq!(tokens(text).map(Token::text).collect::<String>(), text);
        }
    }
}

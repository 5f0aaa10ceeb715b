//! Indents SQL by its PL/pgSQL blocks and its brackets, so that no template has to.
//!
//! Only the white space at either end of a line changes, and never inside quotes. So a text that
//! this misjudges, as a user's may be, looks odd but means the same.

use super::layout::{Token, tokens};

const STEP: usize = 4;
/// How far `AND` and `OR` stand in under `WHERE`.
const HALF_STEP: usize = 2;
/// A subquery that starts at most this far into its line has its clauses under its `SELECT`.
const FARTHEST_ALIGNMENT: usize = 12;

/// The same lines, each as far in as what is open at its start.
pub(crate) fn indent(sql: &str) -> String {
    let mut page = Page::default();
    let tokens = Vec::from_iter(tokens(sql));
    let mut rest = &tokens[..];
    while let [token, ..] = rest {
        let mut length = 1;
        match *rest {
            [Token::Gap(gap), ..] => page.gap(gap),
            [Token::Mark("$"), Token::Word(tag), Token::Mark("$"), ..] => {
                page.dollar_quote(tag);
                length = 3;
            }
            _ => page.code(token.text()),
        }
        rest = &rest[length..];
    }
    page.start_line(0, 0);
    page.text
}

/// What a token means for the layout.
#[derive(Clone, Copy, Default, PartialEq)]
enum Role {
    Open,
    Close,
    Comma,
    Semicolon,
    /// Starts a `<<label>>` or an `#option`, which ends with its line.
    Label,
    Create,
    Query,
    Clause,
    Junction,
    Declare,
    Begin,
    Exception,
    If,
    Elsif,
    Else,
    Then,
    Case,
    When,
    For,
    Loop,
    End,
    #[default]
    Other,
}

impl Role {
    fn of(token: &str) -> Self {
        let mut buffer = [0; "EXCEPTION".len()];
        let Some(word) = buffer.get_mut(..token.len()) else {
            return Self::Other;
        };
        word.copy_from_slice(token.as_bytes());
        word.make_ascii_uppercase();
        match &*word {
            b"(" | b"[" => Self::Open,
            b")" | b"]" => Self::Close,
            b"," => Self::Comma,
            b";" => Self::Semicolon,
            b"<" | b"#" => Self::Label,
            b"CREATE" | b"DO" => Self::Create,
            b"SELECT" | b"WITH" | b"INSERT" | b"UPDATE" | b"DELETE" | b"PERFORM" => Self::Query,
            b"INTO" | b"FROM" | b"JOIN" | b"LEFT" | b"FULL" | b"CROSS" | b"WHERE" | b"GROUP"
            | b"HAVING" | b"WINDOW" | b"ORDER" | b"LIMIT" | b"UNION" | b"EXCEPT" | b"VALUES"
            | b"SET" | b"RETURNING" => Self::Clause,
            b"AND" | b"OR" => Self::Junction,
            b"DECLARE" => Self::Declare,
            b"BEGIN" => Self::Begin,
            b"EXCEPTION" => Self::Exception,
            b"IF" => Self::If,
            b"ELSIF" | b"ELSEIF" => Self::Elsif,
            b"ELSE" => Self::Else,
            b"THEN" => Self::Then,
            b"CASE" => Self::Case,
            b"WHEN" => Self::When,
            b"FOR" | b"FOREACH" | b"WHILE" => Self::For,
            b"LOOP" => Self::Loop,
            b"END" => Self::End,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind<'a> {
    #[default]
    Text,
    DollarQuote(&'a str),
    Declarations,
    Block,
    Brackets,
    CaseExpression,
}

/// Something that is open.
#[derive(Clone, Copy, Default)]
struct Frame<'a> {
    kind: Kind<'a>,
    /// The margin of what closes it.
    outer: usize,
    /// The margin of its statements or items.
    inner: usize,
    /// The margin of its `WHEN` and `ELSE`.
    branches: usize,
    has_branches: bool,
    /// How its present statement began, and at which margin.
    head: Option<(Role, usize)>,
    /// The margin of the clauses, if that statement has a query.
    clauses: Option<usize>,
    is_in_where: bool,
}

impl Frame<'_> {
    fn holds_statements(&self) -> bool {
        !matches!(self.kind, Kind::Brackets | Kind::CaseExpression)
    }

    /// For a line that starts with a token of this role, after one of the role `previous`.
    fn margin(&self, role: Role, previous: Role) -> usize {
        use {Kind::*, Role::*};
        let head = self.head.map(|(head, _)| head);
        let start = self.head.map_or(self.inner, |(_, start)| start);
        match (self.kind, head, role) {
            (Brackets, _, Close) | (CaseExpression, _, End) => self.outer,
            (CaseExpression, _, When | Else) => self.inner,
            (CaseExpression, ..) => self.branches + STEP,
            (Declarations, None, Begin) => self.outer,
            (Block, None, End | Elsif | Exception) => self.outer,
            (Block, None, Else) => self.branches,
            (Block, None, When) if self.has_branches => self.branches,
            (_, None, _) => self.inner,
            (Brackets, ..) if self.clauses.is_none() => match (previous, role) {
                (Comma, _) | (_, Clause | Query | Junction) => self.inner,
                _ => self.inner + STEP,
            },
            (_, Some(Create), _) if self.clauses.is_none() => start,
            (_, Some(If | Elsif | When), Then) | (_, Some(For), Loop) => start,
            (_, _, Query) if self.clauses.is_none() && head != Some(For) => start,
            _ => match (self.clauses, role) {
                (Some(clauses), Query | Clause | For) => clauses,
                (Some(clauses), Junction) if self.is_in_where => clauses + HALF_STEP,
                (clauses, _) => clauses.unwrap_or(start) + STEP,
            },
        }
    }
}

#[derive(Default)]
struct Page<'a> {
    text: String,
    frame: Frame<'a>,
    /// The frames around that one.
    around: Vec<Frame<'a>>,
    /// The comments and empty lines since the last code. They take the margin of the next.
    waiting: Vec<&'a str>,
    /// White space within a line, which is dropped at its end.
    space: &'a str,
    is_in_line: bool,
    line_start: usize,
    margin: usize,
    previous: Role,
}

impl<'a> Page<'a> {
    fn gap(&mut self, gap: &'a str) {
        if gap.starts_with(['-', '/']) {
            match self.is_in_line {
                true => self.write(gap),
                false => self.waiting.push(gap),
            }
        } else if gap.contains('\n') {
            self.waiting.extend(gap.matches('\n'));
            self.is_in_line = false;
            if matches!(self.frame.head, Some((Role::Label, _))) {
                self.end_statement();
            }
        } else {
            self.space = gap;
        }
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(std::mem::take(&mut self.space));
        self.text.push_str(text);
    }

    fn start_line(&mut self, margin: usize, margin_of_comments: usize) {
        for text in self.waiting.drain(..) {
            if text != "\n" {
                self.text.push_str(&" ".repeat(margin_of_comments));
            }
            self.text.push_str(text);
        }
        self.line_start = self.text.len();
        self.text.push_str(&" ".repeat(margin));
        (self.margin, self.space, self.is_in_line) = (margin, "", true);
    }

    fn dollar_quote(&mut self, tag: &'a str) {
        if !self.is_in_line {
            let margin = self.frame.margin(Role::Other, self.previous);
            self.start_line(margin, margin);
        }
        self.write(&format!("${tag}$"));
        let kind = Kind::DollarQuote(tag);
        if self.frame.kind == kind || self.around.iter().any(|it| it.kind == kind) {
            while self.close().kind != kind {}
        } else if let Some((Role::Create, start)) = self.frame.head {
            self.open(kind, start, start);
        } else {
            self.open(kind, self.margin, self.margin + STEP);
        }
    }

    fn code(&mut self, token: &str) {
        let starts_line = !self.is_in_line;
        let role = match Role::of(token) {
            _ if self.space.is_empty() && !starts_line && self.text.ends_with('.') => Role::Other,
            role => role,
        };
        if starts_line {
            let goes_on = token.starts_with('\'') && self.text.ends_with('\'');
            let margin = match self.frame.kind {
                // The rest of a constant stands under its start.
                Kind::Brackets if goes_on => self.margin.max(self.frame.inner),
                _ => self.frame.margin(role, self.previous),
            };
            let is_last = matches!(role, Role::End | Role::Close);
            self.start_line(margin, if is_last { self.frame.inner } else { margin });
        }
        self.follow_query(token, role, starts_line);
        self.write(token);
        self.follow_nesting(role);
        self.previous = role;
    }

    fn follow_query(&mut self, token: &str, role: Role, starts_line: bool) {
        let frame = &mut self.frame;
        let is_first = frame.head.is_none();
        if role == Role::Query && frame.clauses.is_none() {
            let column = self.text.len() - self.line_start;
            if starts_line || is_first && frame.holds_statements() {
                frame.clauses = Some(self.margin);
            } else if is_first {
                if column <= self.margin + FARTHEST_ALIGNMENT {
                    (frame.inner, self.margin) = (column, column);
                }
                frame.clauses = Some(frame.inner);
            }
        } else if role == Role::Clause && !token.eq_ignore_ascii_case("FROM") {
            frame.is_in_where = token.eq_ignore_ascii_case("WHERE");
        }
    }

    fn follow_nesting(&mut self, role: Role) {
        use Role::*;
        let is_first = self.frame.head.is_none();
        let (head, start) = *self.frame.head.get_or_insert((role, self.margin));
        let kind = self.frame.kind;
        match role {
            Open => self.open(Kind::Brackets, self.margin, self.margin + STEP),
            Close if kind == Kind::Brackets => _ = self.close(),
            End if kind == Kind::CaseExpression => _ = self.close(),
            Case if !self.frame.holds_statements() || !is_first && head != End => {
                self.open(Kind::CaseExpression, self.margin, self.margin + STEP);
            }
            When if kind == Kind::CaseExpression && self.margin >= self.frame.inner => {
                self.note_branch()
            }
            _ if !self.frame.holds_statements() => {}
            Semicolon => self.end_statement(),
            Then if head == If => self.open_block(Kind::Block, start),
            When if head == Case => {
                self.open_block(Kind::Block, start);
                self.follow_nesting(When);
            }
            Loop if matches!(head, For | Loop) => self.open_block(Kind::Block, start),
            Then if matches!(head, Elsif | When | Exception) => self.open_branch(start),
            _ if !is_first => {}
            Declare => self.open_block(Kind::Declarations, start),
            Begin if kind == Kind::Declarations => {
                self.frame.kind = Kind::Block;
                self.end_statement();
            }
            Begin => self.open_block(Kind::Block, start),
            Else | Exception => self.open_branch(start),
            When => self.note_branch(),
            End if kind == Kind::Block => {
                self.close();
                self.frame.head = Some((End, start));
            }
            _ => {}
        }
    }

    fn open(&mut self, kind: Kind<'a>, outer: usize, inner: usize) {
        self.around.push(self.frame);
        self.frame = Frame {
            kind,
            outer,
            inner,
            branches: outer,
            ..Frame::default()
        };
    }

    fn open_block(&mut self, kind: Kind<'a>, start: usize) {
        self.end_statement();
        self.open(kind, start, start + STEP);
    }

    fn note_branch(&mut self) {
        (self.frame.branches, self.frame.has_branches) = (self.margin, true);
    }

    fn open_branch(&mut self, start: usize) {
        self.end_statement();
        self.frame.inner = start + STEP;
    }

    fn close(&mut self) -> Frame<'a> {
        std::mem::replace(&mut self.frame, self.around.pop().unwrap_or_default())
    }

    fn end_statement(&mut self) {
        (self.frame.head, self.frame.clauses, self.frame.is_in_where) = (None, None, false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::layout::essence;

    #[test]
    fn blocks_and_brackets_decide_the_margin() {
        let sql = "\
CREATE FUNCTION f() RETURNS void
AS $body$
<<ours>>
DECLARE
    n integer;
BEGIN
    -- Why.
    IF EXISTS (
        SELECT a,
            b
        FROM (SELECT 1
              FROM t) s
        WHERE a
          AND b)
    THEN
        n := CASE
            WHEN a THEN 1 END; -- How.

    ELSE
        FOR n IN
            SELECT 1
            FROM t
        LOOP
            case n
                when 1 then
                    NULL;
                else
                    NULL;
            end case;
        END LOOP;
    END IF;
EXCEPTION
    WHEN others THEN
        RAISE;
END $body$;
";
        let flat: String = sql.lines().map(|it| format!(" {} \n", it.trim())).collect();
        assert_eq!(indent(&flat.replace(". \n", ".\n")), sql);
    }

    #[test]
    fn what_is_in_quotes_stays() {
        let sql = "BEGIN\nx := 'a \n  b' || \"c \n d\";\nEND";
        assert_eq!(indent(sql), sql.replace("\nx", "\n    x"));
    }

    #[test]
    fn any_text_keeps_its_essence() {
        let parts = [
            "END", ")", "(", "CASE", "$a$", "'x'", "\n", "-- c\n", "/* c */", "é;", "'",
        ];
        for number in 0..parts.len().pow(4) {
            let part = |place| parts[number / parts.len().pow(place) % parts.len()];
            let sql = [0, 1, 2, 3].map(part).join(" ");
            assert_eq!(essence(&indent(&sql)), essence(&sql), "{sql}");
        }
    }
}

//! Breaks the lines that have grown too long with the names in them.

use super::indent::indent;
use super::layout::{Token, WIDTH, tokens};

/// About how much further in the rest of a broken line will stand.
const HANG: usize = 8;
/// No line is broken before this column.
const SHORTEST: usize = 40;
/// A line may be broken before these, and after a comma.
const OPENERS: [&str; 9] = [
    "AND", "OR", "FROM", "WHERE", "WHEN", "THEN", "ELSE", "INTO", "|",
];

/// Indented, and within [`WIDTH`] where a line has a place to break it.
pub(crate) fn lay_out(sql: &str) -> String {
    indent(&wrap(&indent(sql)))
}

fn wrap(sql: &str) -> String {
    let mut text = String::with_capacity(sql.len());
    // Each place where the present line could be broken, and the depth of brackets there.
    let mut places: Vec<(usize, usize)> = Vec::new();
    let (mut start, mut margin, mut room, mut depth) = (0, 0, WIDTH, 0_usize);
    for token in tokens(sql) {
        let word = token.text();
        if let Some(before) = text.strip_suffix(' ')
            && !matches!(token, Token::Gap(_))
            && !before.ends_with(char::is_whitespace)
            && (before.ends_with(',') || OPENERS.contains(&word))
        {
            places.push((before.len(), depth));
        }
        text += word;
        match word {
            "(" | "[" => depth += 1,
            ")" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if let Some((_, rest)) = word.rsplit_once('\n') {
            (start, margin, room) = (text.len() - rest.len(), rest.len(), WIDTH);
            places.clear();
        } else if text.len() - start > room && !matches!(token, Token::Gap(_)) {
            let fit = places.iter().rev().filter(|it| it.0 >= start + SHORTEST);
            if let Some(&(place, _)) = fit.min_by_key(|(_, depth)| depth) {
                text.replace_range(place..=place, "\n");
                (start, room) = (place + 1, WIDTH.saturating_sub(margin + HANG));
            }
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::layout::essence;

    #[test]
    fn a_long_line_is_broken_outside_its_brackets_and_quotes() {
        let sql = format!("SELECT {}1; -- a, b", "f('x, y' OR é, 2), ".repeat(20));
        let laid_out = lay_out(&sql);
        assert_eq!(essence(&laid_out), essence(&sql));
        for line in laid_out.lines() {
            assert!(
                line.len() <= WIDTH && (line.ends_with("2),") || line.ends_with("-- a, b")),
                "{line}"
            );
        }
    }
}

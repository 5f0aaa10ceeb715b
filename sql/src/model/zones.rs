//! Tells by its text whether an expression could depend on `timezone_abbreviations`.

use super::expression::{Expression, Piece};

/// What code has if it takes a zone, or parses a time. An `E'…'` constant is code too.
const SIGNS: [&str; 5] = ["zone", "timestamptz", "timetz", "to_timestamp", "e'"];

/// The shortest date has this many, and so has an hour with its minutes.
const FEWEST_DIGITS: usize = 3;

impl Expression {
    /// It errs towards yes.
    pub(crate) fn may_abbreviate_a_zone(&self) -> bool {
        let constants = self.0.iter().filter(|it| matches!(it, Piece::Text(_)));
        let has_several_constants = constants.count() > 1;
        (self.0.iter().enumerate()).any(|(place, piece)| match piece {
            Piece::Text(text) => could_be_a_time_with_letters(text),
            Piece::Code(code) => {
                let code = code.to_ascii_lowercase();
                let names_a_zone_in_full = matches!(
                    self.0.get(place + 1),
                    Some(Piece::Text(zone)) if zone == "UTC" || zone.contains('/')
                );
                let before_zone = code.trim_end().strip_suffix("at time zone");
                let code = before_zone
                    .filter(|_| names_a_zone_in_full)
                    .unwrap_or(&code);
                SIGNS.iter().any(|sign| code.contains(sign))
                    || has_several_constants && code.contains("date_trunc")
            }
            _ => false,
        })
    }
}

fn could_be_a_time_with_letters(text: &str) -> bool {
    text.bytes().filter(u8::is_ascii_digit).count() >= FEWEST_DIGITS
        && (text.as_bytes().windows(2)).any(|pair| pair.iter().all(u8::is_ascii_alphabetic))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_expressions_name_no_abbreviation() {
        for (code, text, expected) in [
            ("now() AT TIME ZONE ", "UTC", false),
            ("x at time zone ", "Asia/Tokyo", false),
            ("x < now() - interval ", "30 days", false),
            ("x < ", "2026-01-01T00:00Z", false),
            ("x AT TIME ZONE ", "EST", true),
            ("x < ", "Jan 1 2026 est", true),
            ("x::timestamptz < ", "2026-01-01", true),
        ] {
            let pieces = vec![Piece::Code(code.to_owned()), Piece::Text(text.to_owned())];
            assert_eq!(
                Expression(pieces).may_abbreviate_a_zone(),
                expected,
                "{text}"
            );
        }
    }
}

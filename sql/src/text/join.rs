//! Lists in SQL.

/// Unlike `collect` and `join`, this is little to compile for each kind of iterator.
pub(crate) trait Joined: Iterator<Item: AsRef<str>> + Sized {
    fn joined(self, separator: &str) -> String {
        let (mut text, mut before) = (String::new(), "");
        for part in self {
            text.push_str(before);
            text.push_str(part.as_ref());
            before = separator;
        }
        text
    }
}

impl<T: Iterator<Item: AsRef<str>>> Joined for T {}

//! `order_by`: the order of siblings, for a sort and for one node's place in it.

use crate::text::join::Joined;
use crate::text::quote::Ident;
use crate::vocabulary::columns::Columns;

/// One column of `order_by`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    /// Its name.
    pub column: String,
    /// Higher values come first.
    pub is_descending: bool,
    /// NULL comes before all values.
    pub has_nulls_first: bool,
}

/// All of them.
pub(super) struct Sorting {
    pub columns: Columns,
    sorts: Vec<Sort>,
}

impl Sorting {
    pub fn new(sorts: &[Sort]) -> Self {
        Self {
            columns: Columns::new("order", sorts.iter().map(|it| &it.column)),
            sorts: sorts.to_vec(),
        }
    }

    /// `t."a" DESC, t."b"`
    pub fn of(&self, row: &str) -> String {
        let item = |(sort, column, _): (&Sort, &Ident, _)| column.of(row) + sort.keywords();
        self.each().map(item).joined(", ")
    }

    /// `c.order_1 DESC, c.order_2`
    pub fn slots_of(&self, row: &str) -> String {
        let item = |(sort, _, slot): (&Sort, _, String)| format!("{row}.{slot}{}", sort.keywords());
        self.each().map(item).joined(", ")
    }

    /// Two lists of values, of which the first is greater if `row` sorts behind the slots of `entry`.
    pub fn compared(&self, row: &str, entry: &str) -> (String, String) {
        let (mut greater, mut lesser) = (Vec::new(), Vec::new());
        for (sort, column, slot) in self.each() {
            let (theirs, own) = (column.of(row), format!("{entry}.{slot}"));
            let mut add = |is_reversed, theirs: String, own: String| {
                let (high, low) = if is_reversed {
                    (own, theirs)
                } else {
                    (theirs, own)
                };
                greater.push(high);
                lesser.push(low);
            };
            add(
                sort.has_nulls_first,
                format!("num_nulls({theirs})"),
                format!("num_nulls({own})"),
            );
            // Inside an array, NULL equals NULL.
            add(
                sort.is_descending,
                format!("ARRAY[coalesce({theirs}, NULL)]"),
                format!("ARRAY[{own}]"),
            );
        }
        (greater.join(", "), lesser.join(", "))
    }

    fn each(&self) -> impl Iterator<Item = (&Sort, &Ident, String)> {
        let pairs = self.sorts.iter().zip(self.columns.with_slots());
        pairs.map(|(sort, (column, slot))| (sort, column, slot))
    }
}

impl Sort {
    fn keywords(&self) -> &'static str {
        match (self.is_descending, self.has_nulls_first) {
            (false, false) => "",
            (false, true) => " NULLS FIRST",
            (true, true) => " DESC",
            (true, false) => " DESC NULLS LAST",
        }
    }
}

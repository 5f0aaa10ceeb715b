//! `sparse`, in the parts `sizes`, `spot` and `crowd`. The floor is a plain write of one row, and
//! the baseline is the dense kind.

mod crowd;
mod plot;
mod sizes;
mod spot;

use orm_triggers::prelude::*;

use crate::Parts;
use crate::rig::Rig;

macro_rules! kinds {
    ($card:ident, $node:ident, $table:tt $(, $sparse:ident)?) => {
        entity! {
            #[derive(Default)]
            #[sea_orm(table_name = $table)]
            #[positioned(group = "list" $(, $sparse)?)]
            $card {
                #[sea_orm(primary_key)]
                pub id: i64,
                pub list: i64,
                pub position: i64,
            }
        }
        entity! {
            #[derive(Default)]
            #[sea_orm(table_name = $table)]
            #[nested_set(tree = "tree" $(, $sparse)?)]
            $node {
                #[sea_orm(primary_key)]
                pub id: i64,
                pub tree: i64,
                pub parent_id: Option<i64>,
                pub left_key: i64,
                pub right_key: i64,
                pub level: i32,
            }
        }
    };
}

kinds!(card, node, "ours", sparse);
kinds!(dense_card, dense_node, "baseline");

/// The distance between the numbers of a fresh table: what appends leave in a list.
const GAP: i64 = 1 << 24;

#[derive(Clone, Copy)]
enum Kind {
    List,
    Tree,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::List => "list",
            Self::Tree => "tree",
        }
    }

    fn triggers(self) -> TriggerSet {
        let set = TriggerSet::new();
        match self {
            Self::List => set.entity(card::Entity).entity(dense_card::Entity),
            Self::Tree => set.entity(node::Entity).entity(dense_node::Entity),
        }
    }

    /// A list of the rows from 1 to `size`, or a tree in which node 0 has the children 10, 20 and so
    /// on, and each of those the nine nodes after it.
    async fn rig(self, size: i64) -> Rig {
        let gap = format!("CASE 'TABLE_' WHEN 'baseline' THEN 1 ELSE {GAP}::bigint END AS gap");
        let (table, rows) = match self {
            Self::List => (
                "CREATE TABLE TABLE_ (id bigint PRIMARY KEY, list bigint NOT NULL, position bigint NOT NULL)
                     WITH (autovacuum_enabled = off);
                 CREATE INDEX ON TABLE_ (list, position)",
                format!("SELECT n, 0, n * gap FROM generate_series(1, {size}) n, (SELECT {gap}) g"),
            ),
            Self::Tree => (
                "CREATE TABLE TABLE_ (id bigint PRIMARY KEY, tree bigint NOT NULL, parent_id bigint,
                     left_key bigint NOT NULL, right_key bigint NOT NULL, level integer NOT NULL)
                     WITH (autovacuum_enabled = off);
                 CREATE INDEX ON TABLE_ (tree, left_key); CREATE INDEX ON TABLE_ (tree, right_key);
                 CREATE INDEX ON TABLE_ (parent_id, tree, left_key)",
                format!(
                    "SELECT id, 0, parent, low * gap, high * gap, level FROM (SELECT {gap}) g, (
                         SELECT 0, NULL::int, 1, 2 * {size} + 2, 0 UNION ALL
                         SELECT n, CASE n % 10 WHEN 0 THEN 0 ELSE n - n % 10 END,
                             2 * n - CASE n % 10 WHEN 0 THEN 18 ELSE 19 END,
                             2 * n + CASE n % 10 WHEN 0 THEN 1 ELSE -18 END, CASE n % 10 WHEN 0 THEN 1 ELSE 2 END
                         FROM generate_series(10, {size} + 9) n) t (id, parent, low, high, level)"
                ),
            ),
        };
        let name = format!("sparse, a {} of {size}", self.name());
        let mut rig = Rig::new(&name, table, "SELECT", self.triggers()).await;
        rig.refill(&format!("INSERT INTO TABLE_ {rows}")).await;
        rig
    }

    async fn assert_sound(self, rig: &Rig) {
        let db = sea_orm::Database::connect(rig.url()).await.unwrap();
        assert_eq!(self.triggers().check(&db).await.unwrap(), []);
    }
}

pub async fn run(parts: Parts<'_>) {
    if parts.has("sizes") {
        sizes::run().await;
    }
    if parts.has("spot") {
        spot::run().await;
    }
    if parts.has("crowd") {
        crowd::run().await;
    }
}

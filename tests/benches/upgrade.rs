//! New SQL for a list, a tree and a history that have not changed, on few rows and on many.

use std::time::Instant;

use orm_triggers::TriggerSet;

use crate::rig::Rig;

const SIZES: [i64; 2] = [1_000, 1_000_000];
const ROUNDS: usize = 15;

const TABLE: &str =
    "CREATE TABLE TABLE_ (id bigint PRIMARY KEY, tree bigint NOT NULL, parent_id bigint,
                     position integer, left_key integer, right_key integer)";

/// Makes the installed triggers look like another release's.
const AGE: &str = r#"UPDATE pg_description SET description = replace(description, '"digest": "', '"digest": "0')
                     WHERE classoid = 'pg_proc'::regclass AND description ~ '"digest": '"#;

entity! {
    #[sea_orm(table_name = "ours")]
    #[positioned(group = "tree")]
    #[nested_set(tree = "tree")]
    #[history]
    node {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub tree: i64,
        pub parent_id: Option<i64>,
        pub position: i32,
        pub left_key: i32,
        pub right_key: i32,
    }
}

pub async fn run() {
    let triggers = TriggerSet::new().entity(node::Entity);
    let mut rigs = Vec::new();
    for size in SIZES {
        let title = format!("upgrade: {size} rows");
        let mut rig = Rig::new(&title, TABLE, "SELECT", TriggerSet::new()).await;
        rig.run(&format!(
            "INSERT INTO ours SELECT n, n / 10, NULL, n % 10 + 1, n % 10 * 2 + 1, n % 10 * 2 + 2
             FROM generate_series(0, {size} - 1) n"
        ))
        .await;
        let started = Instant::now();
        rig.install(triggers.clone()).await;
        let installation = started.elapsed();
        rig.run("VACUUM ANALYZE").await;
        rigs.push((rig, installation, Vec::new()));
    }
    for _ in 0..ROUNDS {
        for (rig, _, upgrades) in &mut rigs {
            rig.run(AGE).await;
            let started = Instant::now();
            rig.install(triggers.clone()).await;
            upgrades.push(started.elapsed());
        }
    }

    println!(
        "\n| rows | first installation | upgrade | to the upgrade of the fewest |\n|--:|--:|--:|--:|"
    );
    let mut fewest = None;
    for (size, (_, installation, mut upgrades)) in SIZES.into_iter().zip(rigs) {
        upgrades.sort();
        let [first, upgrade] = [installation, upgrades[ROUNDS / 2]].map(|it| it.as_secs_f64());
        let ratio = upgrade / *fewest.get_or_insert(upgrade);
        println!("| {size} | {first:.2} s | {upgrade:.2} s | {ratio:.2} |");
    }
}

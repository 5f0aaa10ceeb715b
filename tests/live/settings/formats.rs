//! The same statements under random formats, zones and checks.

use fastrand::Rng;

use super::schema::{outcome, statements, teams};
use crate::support::*;

#[tokio::test]
async fn neither_the_writers_settings_nor_the_installers_change_a_result() {
    let plain = teams("SELECT").await;
    let mut expected = Vec::new();
    for statement in statements() {
        expected.push(outcome(&plain, "", statement).await);
    }
    let mut rng = Rng::with_seed(seed(7));
    for _ in 0..3 {
        let installers = random_settings(&mut rng) + "SET plpgsql.extra_errors = 'all'";
        let db = teams(&installers).await;
        for (statement, expected) in statements().zip(&expected) {
            for _ in 0..2 {
                let writers = random_settings(&mut rng);
                let found = outcome(&db, &writers, statement).await;
                assert_eq!(found, *expected, "{installers}\n{writers}\n{statement}");
            }
        }
    }
}

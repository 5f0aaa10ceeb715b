//! What the attributes cost, as ratios to the least hand-written SQL with the same effect.
//!
//! `cargo bench -- nested_set` runs one feature, and `cargo bench -- nested_set rows` one part.

#[macro_use]
#[path = "../live/support/entity.rs"]
mod entity;

mod build;
mod cascade_touch;
mod guards;
mod helpers;
mod history;
mod life;
mod nested_set;
mod positioned;
mod rig;
mod scale;
mod sparse;
mod upgrade;

use std::env;

const FEATURES: [&str; 11] = [
    "positioned",
    "nested_set",
    "sparse",
    "helpers",
    "cascade_touch",
    "history",
    "guards",
    "life",
    "scale",
    "upgrade",
    "build",
];

/// The parts of a feature's benchmark that the command line asks for.
#[derive(Clone, Copy)]
struct Parts<'a>(Option<&'a str>);

impl Parts<'_> {
    fn has(self, part: &str) -> bool {
        self.0.is_none_or(|chosen| chosen == part)
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let words: Vec<_> = env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let word = |index: usize| Parts(words.get(index).map(String::as_str));
    let (features, parts) = (word(0), word(1));
    assert!(
        FEATURES.iter().any(|feature| features.has(feature)),
        "name one of {FEATURES:?} first"
    );
    if features.has("positioned") {
        positioned::run(parts).await;
    }
    if features.has("nested_set") {
        nested_set::run(parts).await;
    }
    if features.has("sparse") {
        sparse::run(parts).await;
    }
    if features.has("helpers") {
        helpers::run(parts).await;
    }
    if features.has("cascade_touch") {
        cascade_touch::run(parts).await;
    }
    if features.has("history") {
        history::run(parts).await;
    }
    if features.has("guards") {
        guards::run(parts).await;
    }
    if features.has("life") {
        life::run(parts).await;
    }
    if features.has("scale") {
        scale::run(parts).await;
    }
    if features.has("upgrade") {
        upgrade::run().await;
    }
    if features.has("build") {
        build::run();
    }
}

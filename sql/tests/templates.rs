//! Keeps the templates readable.

use std::fs;
use std::path::{Path, PathBuf};

fn templates(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let within = |path: PathBuf| match path.is_dir() {
        true => templates(&path),
        false => Vec::from_iter((path.extension() == Some("sql".as_ref())).then_some(path)),
    };
    paths.flat_map(within).collect()
}

#[track_caller]
fn assert_no_line(is_wrong: fn(&str) -> bool) {
    let paths = templates(&Path::new(env!("CARGO_MANIFEST_DIR")).join("templates"));
    assert!(!paths.is_empty());
    let mut wrong = Vec::new();
    for path in paths {
        for (line, number) in fs::read_to_string(&path).unwrap().lines().zip(1..) {
            if is_wrong(line) {
                wrong.push(format!("{}:{number}", path.display()));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn lines_are_within_120_columns() {
    assert_no_line(|line| line.chars().count() > 120);
}

#[test]
fn indentation_is_left_to_the_renderer() {
    assert_no_line(|line| {
        let line = line.replace(' ', "");
        line.contains("filterindent") || line.contains("|indent")
    });
}

#[test]
fn rust_stays_out() {
    assert_no_line(|line| {
        ["crate::", "super::", "format!"]
            .iter()
            .any(|it| line.contains(it))
    });
}

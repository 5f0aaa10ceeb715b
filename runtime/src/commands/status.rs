//! What `triggers status` prints.

use std::collections::BTreeSet;
use std::io::{Write, stdout};

use serde_json::{Value, json};

use super::{Outcome, Result, Verdict};
use crate::{State, Status};

const HEADINGS: [&str; 5] = ["schema", "table", "attribute", "state", "detail"];

pub(super) fn print(report: &[Status], json: bool, strict: bool) -> Outcome {
    if json {
        writeln!(
            stdout(),
            "{:#}",
            report.iter().map(object).collect::<Value>()
        )?;
    } else {
        print_table(report)?;
        print_advice(report);
    }
    let is_good = |it: &Status| it.state == State::Current && (!strict || it.warnings.is_empty());
    Ok(match report.iter().all(is_good) {
        true => Verdict::Good,
        false => Verdict::Bad,
    })
}

fn cells(status: &Status) -> [String; 5] {
    let Status {
        schema,
        table,
        attribute,
        state,
        detail,
        ..
    } = status;
    [schema, table, attribute, &state.to_string(), detail].map(String::clone)
}

fn object(status: &Status) -> Value {
    let cells = HEADINGS.into_iter().zip(cells(status).map(Value::from));
    let warnings = (!status.warnings.is_empty()).then(|| ("warnings", json!(status.warnings)));
    cells.chain(warnings).collect()
}

fn print_table(report: &[Status]) -> Result<()> {
    let rows: Vec<_> = [HEADINGS.map(str::to_uppercase)]
        .into_iter()
        .chain(report.iter().map(cells))
        .collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..HEADINGS.len()).filter_map(width).collect();
    for row in &rows {
        let padded = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:width$}  "));
        writeln!(stdout(), "{}", padded.collect::<String>().trim_end())?;
    }
    Ok(())
}

fn print_advice(report: &[Status]) {
    let warnings = report.iter().flat_map(|status| &status.warnings);
    for warning in BTreeSet::from_iter(warnings.map(ToString::to_string)) {
        eprintln!("warning: {warning}");
    }
    if report.iter().any(|status| status.state != State::Current) {
        eprintln!(
            "\nRun any SQL that a detail gives. Run `triggers generate NAME` if the entities have changed, and \
             migrate if a migration is pending.\nIf none of that is so, the database was changed by hand: pipe \
             `triggers sql` into psql."
        );
    }
}

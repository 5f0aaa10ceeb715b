//! Seeded fuzzing of the macros' SQL scanner, with PostgreSQL's own as the judge.

#[path = "../../../macros/src/sql_text/lexer.rs"]
mod lexer;

use fastrand::Rng;
use orm_triggers_sql::trigger::{Level, Operation, Security, Spec, Timing};
use orm_triggers_sql::{
    Attribute, Declaration, Direction, Expression, Piece, Replay, Script, TableName, TableSpec,
};

use self::lexer::{Form, Token, scan};
use crate::support::item::*;

/// What could be mistaken for a field, a placeholder, or the end of something.
const HAZARDS: [&str; 24] = [
    "new.price",
    "old",
    "'",
    "\"",
    "\\",
    "$",
    "$$",
    "$body$",
    "$x$",
    "${schema}",
    "--",
    "/*",
    "*/",
    "\n",
    "\t",
    ";",
    "(",
    "]",
    "{new_rows}",
    "é",
    "e",
    " ",
    "\n-- orm-triggers: {}",
    "U&",
];

fn noise(rng: &mut Rng) -> String {
    (0..rng.usize(..6))
        .map(|_| rng.choice(HAZARDS).unwrap())
        .collect()
}

fn space(rng: &mut Rng) -> String {
    match rng.u8(..6) {
        0 => format!(" --{}\n", noise(rng).replace('\n', " ")),
        1 => format!(
            " /* {} /* new.nested */ */",
            noise(rng).replace(['*', '/'], "")
        ),
        2 => "\n".to_owned(),
        _ => " ".to_owned(),
    }
}

/// A text expression for the body, and the same as plain SQL in which the field is 7.
fn term(rng: &mut Rng) -> (String, String) {
    let (text, more) = (noise(rng), noise(rng).replace('\'', "''"));
    let escaped = |text: &str| text.replace('\\', "\\\\").replace('\'', "\\'");
    let constant = match rng.u8(..7) {
        0 => format!("'{}'", text.replace('\'', "''")),
        1 => format!("'{}' --'\n '{more}'", text.replace('\'', "''")),
        2 => format!("E'{}'\n'\\n'", escaped(&text)),
        3 => format!("$tag${text} $tag$"),
        4 => {
            let name = format!("\"n{}\"", text.replace('"', "\"\""));
            format!("(SELECT t.old || {name} FROM (SELECT text'x', 'y') t (\"old\", {name}))")
        }
        _ => {
            let row = rng.choice(["new", "NEW", "\"new\""]).unwrap();
            return (
                format!("{row}{}.{}price", space(rng), space(rng)),
                "7".to_owned(),
            );
        }
    };
    (constant.clone(), constant)
}

/// What the macro would emit for an entity whose field `price` is the column `Cost`.
fn entity(tokens: Vec<Token>) -> TableSpec {
    let piece = |token| match token {
        Token::Code(code) => Piece::Code(code),
        Token::Text(text) => Piece::Text(text),
        Token::Name(name) => Piece::Name(name),
        Token::New(field) if field == "price" => Piece::New("Cost".to_owned()),
        Token::New(field) => Piece::New(field),
        Token::Old(field) => Piece::Old(field),
        Token::NewRow => Piece::NewRow,
        Token::OldRow => Piece::OldRow,
        Token::Placeholder(_) => Piece::IsShift,
        other => panic!("{other:?} is not in the code"),
    };
    let spec = Spec {
        name: "fuzzed".to_owned(),
        place: 1,
        timing: Timing::After,
        operations: vec![Operation::Update],
        of: Vec::new(),
        level: Level::Row,
        when: None,
        declare: None,
        body: Expression(tokens.into_iter().map(piece).collect()),
        deferred: false,
        security: Security::Invoker,
        skippable: false,
    };
    TableSpec {
        entity: "Entity",
        table: TableName::new(None, "item"),
        key: vec!["id".to_owned()],
        attributes: vec![Attribute::Trigger(spec)],
    }
}

fn by_way_of_a_declaration(entity: &TableSpec) -> Script {
    let (replay, units) = (Replay::default(), entity.units());
    let difference = replay.difference(units.iter().map(|unit| (entity, unit)));
    let text = difference.unwrap().declared().0.to_string();
    text.parse::<Declaration>().unwrap().script(&[]).unwrap()
}

#[test]
fn any_body_reads_back_from_a_declaration() {
    let (mut rng, mut accepted) = (Rng::with_seed(seed(3)), 0);
    for _ in 0..5_000 {
        let text = noise(&mut rng) + &noise(&mut rng);
        if let Ok(tokens) = scan(&text, Form::Statements) {
            let entity = entity(tokens);
            let script = Script::installing(&entity.units());
            assert!(by_way_of_a_declaration(&entity) == script, "{text:?}");
            accepted += 1;
        }
    }
    assert!(accepted > 300, "only {accepted} bodies");
}

#[tokio::test]
async fn a_body_means_to_postgresql_what_it_did_before_it_was_scanned() {
    let (db, mut rng) = (Db::new(ITEM).await, Rng::with_seed(seed(9)));
    for _ in 0..60 {
        let (mut body, mut plain) = ("''".to_owned(), "''".to_owned());
        for _ in 0..25 {
            let (written, meant) = term(&mut rng);
            let separator = format!(",{}", space(&mut rng));
            body += &(separator.clone() + &written);
            plain += &(separator + &meant);
        }
        let body = format!("INSERT INTO log VALUES (concat({body})){}", space(&mut rng));
        let entity = entity(scan(&body, Form::Statements).unwrap());
        let script = Script::installing(&entity.units());
        assert_eq!(
            script.to_string().parse::<Script>().unwrap(),
            script,
            "{body}"
        );
        assert_eq!(by_way_of_a_declaration(&entity), script, "{body}");
        match rng.bool() {
            true => db.run(&script.self_contained()).await,
            false => db.run(&script.file(Direction::Up, &[])).await,
        }
        let expected = db.text(&format!("SELECT concat({plain})")).await;
        let update = r#"UPDATE item SET "Cost" = 7 WHERE id = 1"#;
        assert_eq!(logged(&db, update).await, expected, "{body}");
    }
}

#[test]
fn any_text_is_refused_or_cannot_end_a_function_body() {
    let (mut rng, mut accepted) = (Rng::with_seed(seed(0)), 0);
    for _ in 0..50_000 {
        let text = noise(&mut rng) + &noise(&mut rng);
        for form in [Form::Value, Form::Condition, Form::Statements] {
            for token in scan(&text, form).into_iter().flatten() {
                let Token::Code(code) = token else { continue };
                let is_hazard =
                    |c: char| c == '$' || c.is_control() && (c, form) != ('\n', Form::Statements);
                assert!(!code.contains(is_hazard), "{text:?} gave {code:?}");
                accepted += 1;
            }
        }
    }
    assert!(accepted > 10_000, "only {accepted} runs of code");
}

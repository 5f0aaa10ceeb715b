//! Pins the rendered SQL. Any change but to comments and layout gives every user a new migration.

use orm_triggers_sql::cascade_touch::{self, ForeignKey, Link};
use orm_triggers_sql::helpers::FunctionNames;
use orm_triggers_sql::nested_set::{self, OnDelete, Root};
use orm_triggers_sql::positioned::{NewAt, Skip, Spec};
use orm_triggers_sql::trigger::Operation;
use orm_triggers_sql::{
    Attribute, DdlEvent, EventTrigger, Expression, Lock, Piece, Scope, Script, Stamp, StampKind,
    TableName, TableSpec, auto_fill, guard, history, optimistic_lock, soft_delete, trigger,
    writable_view,
};

fn table(name: &str, key: &[&str], attribute: Attribute) -> TableSpec {
    TableSpec {
        entity: "Entity",
        table: TableName::new(None, name),
        key: key.iter().map(|&column| column.to_owned()).collect(),
        attributes: vec![attribute],
    }
}

fn card() -> TableSpec {
    let spec = Spec {
        column: "position".to_owned(),
        group: vec!["list_id".to_owned()],
        start: 1,
        new_at: NewAt::End,
        skip_if: None,
        skip_null: false,
        soft_delete: None,
        sparse: false,
        force: false,
        lock: Lock::Group,
        functions: None,
    };
    table("card", &["id"], Attribute::Positioned(spec))
}

#[test]
fn positioned_with_defaults() {
    insta::assert_snapshot!(Script::installing(&card().units()));
}

#[test]
fn positioned_with_every_option() {
    let spec = Spec {
        column: "rank".to_owned(),
        group: vec!["tenant".to_owned(), "parent".to_owned()],
        start: 0,
        new_at: NewAt::Start,
        skip_if: Some(Skip::NotNull("deleted_at".to_owned())),
        skip_null: true,
        soft_delete: None,
        sparse: false,
        force: true,
        lock: Lock::Table,
        functions: Some(FunctionNames::Table),
    };
    let units = table("Order", &["tenant", "id"], Attribute::Positioned(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn positioned_sparsely() {
    let mut card = card();
    for attribute in &mut card.attributes {
        if let Attribute::Positioned(list) = attribute {
            list.sparse = true;
        }
    }
    insta::assert_snapshot!(Script::installing(&card.units()));
}

fn category() -> nested_set::Spec {
    nested_set::Spec {
        tree: vec!["shop_id".to_owned()],
        parent: "parent_id".to_owned(),
        root: Root::Null,
        left: "left_key".to_owned(),
        right: "right_key".to_owned(),
        level: Some("level".to_owned()),
        on_delete: OnDelete::Cascade,
        order_by: Vec::new(),
        max_depth: None,
        soft_delete: None,
        sparse: false,
        force: false,
        lock: Lock::Group,
        functions: None,
    }
}

#[test]
fn nested_set_with_defaults() {
    let units = table("category", &["id"], Attribute::NestedSet(category())).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn nested_set_with_every_option() {
    let sort = |column: &str, is_descending| nested_set::Sort {
        column: column.to_owned(),
        is_descending,
        has_nulls_first: false,
    };
    let spec = nested_set::Spec {
        tree: Vec::new(),
        root: Root::Zero,
        level: None,
        on_delete: OnDelete::Promote,
        order_by: vec![sort("kind", true), sort("name", false)],
        max_depth: Some(3),
        soft_delete: None,
        force: true,
        lock: Lock::Table,
        functions: Some(FunctionNames::Prefix("shelf".to_owned())),
        ..category()
    };
    let units = table("category", &["id"], Attribute::NestedSet(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn nested_set_sparsely() {
    let spec = nested_set::Spec {
        sparse: true,
        ..category()
    };
    let units = table("category", &["id"], Attribute::NestedSet(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

fn updated_at() -> Stamp {
    Stamp {
        column: "updated_at".to_owned(),
        kind: StampKind::Instant,
        value: None,
    }
}

fn counter() -> Stamp {
    let value = vec![
        Piece::Old("version".to_owned()),
        Piece::Code(" + 1".to_owned()),
    ];
    Stamp {
        column: "version".to_owned(),
        kind: StampKind::Other,
        value: Some(Expression(value)),
    }
}

fn refers(from: &str) -> ForeignKey {
    ForeignKey {
        from: vec![from.to_owned()],
        to: vec!["id".to_owned()],
    }
}

fn touch() -> cascade_touch::Spec {
    cascade_touch::Spec {
        parent: TableName::new(None, "list"),
        parent_key: vec!["id".to_owned()],
        stamp: updated_at(),
        to_parent: refers("list_id"),
        link: None,
        operations: vec![Operation::Insert, Operation::Update, Operation::Delete],
        scope: Scope::Ignore(Vec::new()),
    }
}

#[test]
fn auto_fill_with_defaults() {
    let spec = auto_fill::Spec {
        stamp: updated_at(),
        force: false,
        scope: Scope::Ignore(Vec::new()),
    };
    let units = table("card", &["id"], Attribute::AutoFill(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn auto_fill_with_every_option() {
    let spec = auto_fill::Spec {
        stamp: counter(),
        force: true,
        scope: Scope::Ignore(vec!["views".to_owned()]),
    };
    let units = table("card", &["id"], Attribute::AutoFill(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn cascade_touch_with_defaults() {
    let units = table("card", &["id"], Attribute::CascadeTouch(touch())).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn cascade_touch_with_every_option() {
    let spec = cascade_touch::Spec {
        parent: TableName::new(Some("shared"), "label"),
        stamp: counter(),
        to_parent: refers("label_id"),
        link: Some(Link {
            table: TableName::new(None, "card_label"),
            to_child: refers("card_id"),
        }),
        operations: vec![Operation::Update],
        scope: Scope::Watch(vec!["title".to_owned()]),
        ..touch()
    };
    let units = table("card", &["id"], Attribute::CascadeTouch(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

fn recorded(columns: &[(&str, &str)]) -> history::Spec {
    let column = |&(name, declared_type): &(&str, &str)| history::Column {
        name: name.to_owned(),
        declared_type: declared_type.to_owned(),
        is_optional: false,
        is_ignored: name == "views",
    };
    history::Spec {
        table: None,
        columns: columns.iter().map(column).collect(),
        shifts: false,
        skippable: false,
    }
}

#[test]
fn history_with_defaults() {
    let spec = recorded(&[("id", "bigint"), ("list_id", "bigint"), ("title", "text")]);
    let units = table("card", &["id"], Attribute::History(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn history_beside_a_list_and_a_fill() {
    let columns = ["id", "list_id", "position", "views", "version"].map(|name| (name, "bigint"));
    let spec = history::Spec {
        table: Some("card_log".to_owned()),
        skippable: true,
        ..recorded(&columns)
    };
    let fill = auto_fill::Spec {
        stamp: counter(),
        force: false,
        scope: Scope::Ignore(Vec::new()),
    };
    let mut card = card();
    card.attributes
        .extend([Attribute::AutoFill(fill), Attribute::History(spec)]);
    insta::assert_snapshot!(Script::installing(&card.units()[2..]));
}

fn rise() -> Expression {
    let price = || "price".to_owned();
    Expression(vec![
        Piece::New(price()),
        Piece::Code(" > ".to_owned()),
        Piece::Old(price()),
    ])
}

#[test]
fn trigger_with_a_condition_for_statements() {
    let body = vec![
        Piece::Code("INSERT INTO price_log SELECT ".to_owned()),
        Piece::Old("id".to_owned()),
        Piece::Code(" FROM ".to_owned()),
        Piece::ChangedRows,
        Piece::Code(";".to_owned()),
    ];
    let spec = trigger::Spec {
        name: "log_price".to_owned(),
        place: 1,
        timing: trigger::Timing::After,
        operations: vec![Operation::Update],
        of: vec!["price".to_owned()],
        level: trigger::Level::Statement,
        when: Some(rise()),
        declare: None,
        body: Expression(body),
        deferred: false,
        security: trigger::Security::Invoker,
        skippable: false,
    };
    let units = table("item", &["id"], Attribute::Trigger(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn guards_at_both_levels_beside_a_list() {
    let protect = guard::Spec {
        name: "protect(delete)".to_owned(),
        place: 1,
        rule: guard::Rule::Protect(vec![Operation::Delete]),
        when: Some(Expression(vec![Piece::Old("is_done".to_owned())])),
        message: Some("it is done".to_owned()),
        level: trigger::Level::Row,
        skippable: false,
    };
    let read_only = guard::Spec {
        name: "read_only(except list_id)".to_owned(),
        place: 2,
        rule: guard::Rule::ReadOnly(Scope::Ignore(vec!["list_id".to_owned()])),
        level: trigger::Level::Statement,
        skippable: true,
        ..protect.clone()
    };
    let mut card = card();
    card.attributes
        .extend([protect, read_only].map(Attribute::Guard));
    insta::assert_snapshot!(Script::installing(&card.units()[1..]));
}

#[test]
fn writable_view_with_a_lookup() {
    let spec = writable_view::Spec {
        base: TableName::new(None, "line"),
        base_key: vec!["id".to_owned()],
        columns: ["id", "quantity"]
            .map(|name| (name.to_owned(), name.to_owned()))
            .into(),
        lookups: vec![writable_view::Lookup {
            column: "item".to_owned(),
            table: TableName::new(None, "item"),
            by: "description".to_owned(),
            key: vec!["id".to_owned()],
            foreign_key: vec!["item_id".to_owned()],
        }],
        security: trigger::Security::Definer,
    };
    let units = table("sheet", &["id"], Attribute::WritableView(spec)).units();
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn trace_and_event_triggers() {
    let refusal = EventTrigger::new("no_drops", DdlEvent::CommandStart, "RAISE 'no'");
    let mut units = table("card", &["id"], Attribute::Trace).units();
    units.extend(refusal.tags(["DROP TABLE"]).spec().units());
    units.extend(EventTrigger::ddl_log("ddl_log").spec().units());
    insta::assert_snapshot!(Script::installing(&units));
}

#[test]
fn a_script_reads_back_as_it_was_written() {
    let script = Script::installing(&card().units());
    let text = script.to_string();
    assert_eq!(text.parse::<Script>().unwrap(), script);
    assert_eq!(
        text.replace('\n', "\r\n").parse::<Script>().unwrap(),
        script
    );
}

#[test]
fn an_edited_script_is_refused() {
    let text = Script::installing(&card().units()).to_string();
    let error = text.replace("UNLOGGED ", "").parse::<Script>().unwrap_err();
    assert_eq!(
        error.to_string(),
        "the SQL for positioned(position) on card was edited"
    );
}

#[test]
fn partitioned_beside_a_list() {
    let mut card = card();
    card.key.insert(0, "list_id".to_owned());
    card.attributes.push(Attribute::Partitioned);
    insta::assert_snapshot!(Script::installing(&card.units()));
}

#[test]
fn comments_and_layout_are_no_edit() {
    let text = Script::installing(&card().units()).to_string();
    let other =
        (text.replace("\n    ", "\n\t")).replace("\nBEGIN", " -- It's new.\n\nBEGIN /* too */");
    assert_ne!(other, text);
    let units = Vec::from_iter(other.parse::<Script>().unwrap().units());
    assert_eq!(units[0].digest, card().units()[0].digest);
}

#[test]
fn the_order_of_a_tables_attributes_is_no_change() {
    let mut card = card();
    card.attributes.extend([
        Attribute::NestedSet(category()),
        Attribute::History(recorded(&[("id", "bigint"), ("position", "integer")])),
    ]);
    let units = card.units();
    card.attributes.reverse();
    assert_eq!(Vec::from_iter(card.units().into_iter().rev()), units);
}

#[test]
fn the_runner() {
    let script = Script::installing(&table("card", &["id"], Attribute::Trace).units());
    let steps = script.to_string();
    insta::assert_snapshot!(script.self_contained().replace(&steps, "\n(the steps)\n"));
}

fn soft_delete(follows: Option<soft_delete::Follows>) -> Attribute {
    Attribute::SoftDelete(soft_delete::Spec {
        column: "deleted_at".to_owned(),
        kind: StampKind::Instant,
        follows,
    })
}

#[test]
fn soft_delete_with_defaults() {
    insta::assert_snapshot!(Script::installing(
        &table("card", &["id"], soft_delete(None)).units()
    ));
}

#[test]
fn soft_delete_that_follows_beside_a_list_and_a_tree() {
    let follows = soft_delete::Follows {
        parent: TableName::new(None, "list"),
        column: "deleted_at".to_owned(),
        key: ForeignKey {
            from: vec!["list_id".to_owned()],
            to: vec!["id".to_owned()],
        },
    };
    let mut card = card();
    card.attributes
        .extend([Attribute::NestedSet(category()), soft_delete(Some(follows))]);
    insta::assert_snapshot!(Script::installing(&card.units().split_off(2)));
}

#[test]
fn optimistic_lock_with_defaults() {
    let lock = Attribute::OptimisticLock(optimistic_lock::Spec {
        column: "version".to_owned(),
        touches: false,
        scope: Scope::Ignore(Vec::new()),
    });
    insta::assert_snapshot!(Script::installing(&table("card", &["id"], lock).units()));
}

#[test]
fn state_machine() {
    let states = |names: &[&str]| Vec::from_iter(names.iter().map(|&it| Some(it.to_owned())));
    let steps = |from, to| guard::Steps {
        from: states(from),
        to: states(to),
    };
    let machine = Attribute::Guard(guard::Spec {
        name: "state_machine(status)".to_owned(),
        place: 1,
        rule: guard::Rule::StateMachine(guard::Machine {
            column: "status".to_owned(),
            initial: states(&["draft"]),
            steps: vec![
                steps(&["draft"], &["review", "live"]),
                steps(&[], &["archived"]),
            ],
        }),
        when: None,
        message: None,
        level: trigger::Level::Row,
        skippable: false,
    });
    insta::assert_snapshot!(Script::installing(&table("post", &["id"], machine).units()));
}

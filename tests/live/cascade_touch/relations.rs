//! Where the foreign key comes from.

use orm_triggers::prelude::*;

use crate::support::board::*;

mod team {
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "Team", schema_name = "org $$")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub tenant: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        #[sea_orm(enum_name = "Stamp", column_name = "it's $")]
        pub changed_at: Option<DateTime>,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

mod member {
    use orm_triggers::prelude::*;
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
    #[sea_orm(table_name = "member")]
    #[cascade_touch(parent = "super::team::Entity", column = "changed_at")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        #[sea_orm(column_name = "team $")]
        pub team_id: Option<i32>,
        pub tenant: String,
        #[sea_orm(belongs_to, from = "(team_id, tenant)", to = "(id, tenant)")]
        pub team: HasOne<super::team::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

#[tokio::test]
async fn a_composite_relation_leads_to_a_renamed_column_in_another_schema() {
    let db = Db::with(
        r#"CREATE SCHEMA "org $$"; CREATE TABLE "org $$"."Team" (tenant varchar(5), id int, "it's $" timestamp, PRIMARY KEY (tenant, id));
           INSERT INTO "org $$"."Team" VALUES ('a', 1), ('a', 2), ('b', 1), ('b', 2);
           CREATE TABLE member (id int PRIMARY KEY, "team $" bigint, tenant text, wanted text, others text)"#,
        member::Entity,
    ).await;
    let touched = r#"UPDATE "org $$"."Team" SET "it's $" = NULL WHERE "it's $" IS NOT NULL RETURNING tenant || id"#;
    for (statement, expected) in [
        ("INSERT INTO member VALUES (1, 2, 'a')", "a2"),
        (
            "INSERT INTO member VALUES (2, 1, 'b'), (3, NULL, 'a')",
            "b1",
        ),
        ("UPDATE member SET wanted = 'x' WHERE id = 2", "b1"),
        ("UPDATE member SET tenant = 'b' WHERE id = 1", "a2 b2"),
    ] {
        db.run(statement).await;
        let mut teams = db.texts(touched).await;
        teams.sort();
        assert_eq!(teams.join(" "), expected, "{statement}");
    }
}

entity! {
    #[sea_orm(table_name = "incident")]
    incident {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(table_name = "review")]
    review {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub code: String,
        pub edits: i32,
    }
}

entity! {
    #[sea_orm(table_name = "action")]
    #[cascade_touch(parent = "super::incident::Entity", through = "super::link::Entity", foreign_key = "incident_id")]
    #[cascade_touch(parent = "super::review::Entity", through = "super::link::Entity", column = "edits", value = "old.edits + 1")]
    #[cascade_touch(parent = "Entity", through = "super::link::Entity", foreign_key = "epic_id")]
    action {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub updated_at: DateTimeUtc,
    }
}

entity! {
    #[sea_orm(table_name = "link")]
    link {
        #[sea_orm(primary_key)]
        pub action_id: i32,
        pub incident_id: Option<i32>,
        pub review_code: Option<String>,
        pub epic_id: Option<i32>,
    }
    relations {
        #[sea_orm(belongs_to = "super::action::Entity", from = "Column::ActionId", to = "super::action::Column::Id")]
        Action,
        #[sea_orm(belongs_to = "super::review::Entity", from = "Column::ReviewCode", to = "super::review::Column::Code")]
        Review,
    }
}

#[tokio::test]
async fn one_link_table_leads_to_several_kinds_of_parent() {
    let db = Db::with(
        "CREATE TABLE incident (id int PRIMARY KEY, updated_at timestamptz); INSERT INTO incident VALUES (1), (2);
         CREATE TABLE review (id int PRIMARY KEY, code text UNIQUE, edits int DEFAULT 0); INSERT INTO review VALUES (1, 'r');
         CREATE TABLE action (id int PRIMARY KEY, updated_at timestamptz, name text); INSERT INTO action VALUES (1), (2), (3);
         CREATE TABLE link (action_id int REFERENCES action ON DELETE CASCADE, incident_id int, review_code text, epic_id int);
         INSERT INTO link VALUES (1, 1, NULL, NULL), (1, NULL, 'r', 2), (2, NULL, NULL, 3), (3, 2, NULL, NULL)",
        action::Entity,
    ).await;
    for (statement, stamped, edits) in [
        (
            "UPDATE action SET name = 'n' WHERE id = 3",
            "incident2",
            "0",
        ),
        (
            "UPDATE action SET name = 'n' WHERE id = 1",
            "action2 action3 incident1 incident2",
            "1",
        ),
        ("INSERT INTO link VALUES (NULL, 1, 'r')", "", "1"),
        ("INSERT INTO link VALUES (3, NULL, 'r')", "", "2"),
        (
            "DELETE FROM action WHERE id = 1",
            "action2 action3 incident1 incident2",
            "3",
        ),
    ] {
        assert_eq!(db.stamped_by(statement).await, stamped, "{statement}");
        assert_eq!(
            db.text("SELECT edits FROM review").await,
            edits,
            "{statement}"
        );
    }
}

macro_rules! transfer {
    ($name:ident: $($option:tt)*) => {
        entity! {
            #[sea_orm(table_name = "transfer")]
            #[cascade_touch($($option)*)]
            $name {
                #[sea_orm(primary_key)]
                pub id: i32,
                pub source: i32,
                pub target: i32,
            }
            relations {
                #[sea_orm(belongs_to = "super::incident::Entity", from = "Column::Source", to = "super::incident::Column::Id")]
                Source,
                #[sea_orm(belongs_to = "super::incident::Entity", from = "Column::Target", to = "super::incident::Column::Id")]
                Target,
            }
        }
    };
}

transfer!(picked: parent = "super::incident::Entity", foreign_key = "target");
transfer!(ambiguous: parent = "super::incident::Entity");
transfer!(unrelated: parent = "super::label::Entity");
transfer!(too_wide: parent = "super::incident::Entity", foreign_key = "source, target");

#[tokio::test]
async fn a_relation_that_is_missing_or_ambiguous_is_explained() {
    let db = Db::with(
        "CREATE TABLE incident (id int PRIMARY KEY, updated_at timestamptz); INSERT INTO incident VALUES (1), (2);
         CREATE TABLE transfer (id int PRIMARY KEY, source int, target int)",
        picked::Entity,
    ).await;
    for (result, message) in [
        (
            db.sync(ambiguous::Entity).await,
            "transfer has several relations to incident; name the fields that refer to it with `foreign_key",
        ),
        (
            db.sync(unrelated::Entity).await,
            "transfer has no `belongs_to` relation to label",
        ),
        (
            db.sync(too_wide::Entity).await,
            "`foreign_key` must name a field for each of (id)",
        ),
    ] {
        let error = result.unwrap_err();
        assert_eq!(error.trigger_error(), Some(TriggerError::UnknownRelation));
        assert!(error.to_string().contains(message), "{error}");
    }
    assert_eq!(
        db.stamped_by("INSERT INTO transfer VALUES (1, 1, 2)").await,
        "incident2"
    );
}

//! The history helpers, on a table in the search path and on one with a schema.

use std::time::{Duration, SystemTime};

use diesel::prelude::*;
use orm_triggers::diesel::{Operation, set_context};

use super::*;

macro_rules! cases {
    ($name:ident, $qualified:literal, $($schema:ident .)?) => {
        mod $name {
            use super::*;

            table! {
                $($schema .)? notes {
                    id -> Integer,
                    body -> Text,
                    secret -> Text,
                    written -> Timestamp,
                }
            }

            /// It leaves out `written`.
            #[derive(Debug, PartialEq, Queryable, Selectable, Triggers)]
            #[diesel(table_name = notes)]
            #[history(exclude = "secret")]
            #[auto_fill(column = "written")]
            #[read_only(columns = "id", message = "no")]
            struct Note {
                id: i32,
                body: String,
                secret: String,
            }

            #[tokio::test]
            async fn the_past_is_read_and_brought_back() {
                let table = format!(
                    "CREATE SCHEMA app; CREATE TABLE {} (id int PRIMARY KEY, body text NOT NULL,
                         secret text NOT NULL, written timestamp NOT NULL)",
                    $qualified
                );
                let (db, mut connection) = installed(&table, TriggerSet::new().model::<Note>()).await;
                let c = &mut connection;
                db.run(&format!("INSERT INTO {} VALUES (1, 'a', 's'), (2, 'b', 's')", $qualified)).await;
                let then = Note::history().one(c).unwrap().unwrap().from;
                Connection::transaction(c, |c| {
                    set_context(c, "why")?;
                    diesel::update(notes::table.find(1)).set(notes::body.eq("x")).execute(c)?;
                    diesel::delete(notes::table.find(2)).execute(c)
                })
                .unwrap();

                let found = Note::as_of(then).filter(notes::body.ne("z")).order(notes::body.desc());
                assert_eq!(found.first(c), Ok(Note { id: 2, body: "b".to_owned(), secret: String::new() }));
                assert_eq!(Note::as_of(then + Duration::from_secs(999)).count().get_result(c), Ok(1_i64));
                let search = Note::as_of(then).filter(notes::secret.eq("")).load(c);
                assert!(search.unwrap_err().to_string().contains("secret is excluded"));

                let versions = Note::history_of(1).all(c).unwrap();
                let [first, edit] = &versions[..] else { panic!("{versions:?}") };
                assert_eq!((edit.operation, edit.context.clone()), (Operation::Update, Some("why".into())));
                assert_eq!(Vec::from_iter(first.diff(edit).into_iter().map(|it| it.column)), ["body"]);
                assert!(first.lacks(notes::secret) && !first.lacks(notes::body));
                assert_eq!(Note::history().filter(notes::body.eq("b")).after(first.id).count(c), Ok(2));

                assert_eq!(Note::revert(c, first).unwrap().secret, "s");
                assert_eq!(kind(Note::restore(c, 2)), TriggerError::MissingValue);
                let deleted = Note::history_of(2).newest_first().one(c).unwrap().unwrap();
                let back = Note::revert_with(c, &deleted, notes::secret.eq("new")).unwrap();
                assert_eq!((&*back.body, &*back.secret), ("b", "new"));
                assert_eq!(back.versions().count(c), Ok(3));
                assert_eq!(Note::prune_history(c, SystemTime::now() + Duration::from_secs(999)), Ok(4));

                let refused = diesel::update(notes::table.find(1)).set(notes::id.eq(5)).execute(c);
                let refusal = refused.unwrap_err().refusal().unwrap();
                assert_eq!((&*refusal.rule, &*refusal.row), ("read_only(id)", "id = 1"));
            }
        }
    };
}

cases!(in_the_search_path, "notes",);
cases!(in_a_schema, "app.notes", app.);

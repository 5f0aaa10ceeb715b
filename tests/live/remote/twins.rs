//! A struct that stands for an entity gives it what the derive on its `Model` would.

/// One entity twice: with the attributes on its `Model`, and on a struct that has only some fields.
macro_rules! twins {
    ($name:ident, $table:literal, $attributes:tt, $fields:tt, listing $listed:tt) => {
        pub mod $name {
            twins!(@own $table, $attributes, $fields);
            twins!(@remote $table, $attributes, $fields, $listed);

            #[test]
            fn gets_the_same_sql() {
                let own = orm_triggers::TriggerSet::new().entity(own::Entity).install_sql();
                let remote = orm_triggers::TriggerSet::new().entity(bare::Entity).install_sql();
                assert!(own.contains("CREATE OR REPLACE TRIGGER"), "{own}");
                assert!(own == remote);
            }
        }
    };
    (@own $table:literal, { $(#[$($attribute:tt)*])* }, { $($fields:tt)* }) => {
        entity! { #[sea_orm(table_name = $table)] $(#[$($attribute)*])* own { $($fields)* } }
    };
    (@remote $table:literal, { $(#[$($attribute:tt)*])* }, { $($fields:tt)* }, { $($listed:tt)* }) => {
        pub mod bare {
            use sea_orm::entity::prelude::*;

            #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
            #[sea_orm(table_name = $table)]
            pub struct Model { $($fields)* }

            #[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
            pub enum Relation {}

            impl ActiveModelBehavior for ActiveModel {}
        }

        #[derive(orm_triggers::Triggers)]
        #[triggers(entity = "bare::Entity")]
        $(#[$($attribute)*])*
        struct Remote { $($listed)* }
    };
}

twins!(card, "card", {
    #[positioned(group = "list_id", skip_if = "type")]
    #[positioned(column = "rank")]
    #[auto_fill(watch = "list_id")]
    #[cascade_touch(parent = "crate::support::task::Entity", foreign_key = "list_id", column = "owner", value = "1")]
    #[history(exclude = "secret", ignore = "rank")]
    #[read_only(except = "rank", when = "old.type = 'sealed'")]
    #[trigger(name = "greet", after = "insert", body = "RAISE NOTICE '%', new.list_id;")]
}, {
    #[sea_orm(primary_key, column_name = "Key")]
    pub id: i64,
    pub title: String,
    #[sea_orm(column_name = "in list", enum_name = "Column")]
    pub list_id: i32,
    #[sea_orm(column_name = "eMail", ignore, column_type = "custom(\"citext\")", select_as = "text")]
    pub e_mail: String,
    pub r#type: Option<String>,
    pub position: Option<i32>,
    pub rank: i16,
    pub secret: String,
    #[sea_orm(ignore)]
    pub cache: Vec<u8>,
    pub updated_at: sea_orm::prelude::DateTime,
    pub done: bool,
}, listing {
    id: i64,
    list_id: i32,
    #[sea_orm(column_name = "eMail", ignore, column_type = "custom(\"citext\")", select_as = "text")]
    e_mail: String,
    updated_at: sea_orm::prelude::DateTime,
    secret: String,
    rank: i16,
    position: Option<i32>,
    r#type: Option<String>,
});

// The level is kept although the struct leaves it out.
twins!(node, "node", { #[nested_set(tree = "shop", order_by = "name")] }, {
    #[sea_orm(primary_key, auto_increment = false)]
    pub code: String,
    pub shop: i32,
    pub name: String,
    pub parent_id: Option<String>,
    pub left_key: i32,
    pub right_key: i32,
    pub level: i32,
}, listing {
    code: String,
    shop: i32,
    name: String,
    parent_id: Option<String>,
    left_key: i32,
    right_key: i32,
});

twins!(sheet, "sheet", {
    #[writable_view(base = "order_book::line::Entity", computed = "total",
        lookup(column = "item", entity = "order_book::item::Entity", by = "description", foreign_key = "item_id"))]
}, {
    #[sea_orm(primary_key)]
    pub id: i32,
    #[sea_orm(column_name = "Order")]
    pub order_id: i32,
    pub item: String,
    pub quantity: i32,
    pub total: i32,
}, listing {
    total: i32,
    item: String,
    id: i32,
});

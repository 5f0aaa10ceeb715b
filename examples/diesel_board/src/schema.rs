// @generated automatically by Diesel CLI.

diesel::table! {
    cards (id) {
        id -> Int8,
        list_id -> Int8,
        title -> Text,
        position -> Int4,
    }
}

diesel::table! {
    lists (id) {
        id -> Int8,
        name -> Text,
        updated_at -> Timestamp,
    }
}

diesel::joinable!(cards -> lists (list_id));

diesel::allow_tables_to_appear_in_same_query!(cards, lists,);

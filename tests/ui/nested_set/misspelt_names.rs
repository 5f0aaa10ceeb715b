use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "category")]
#[nested_set(tree = "shop", order_by = "nmae", ondelete = "promote")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub parent_id: Option<i64>,
    pub left_key: i32,
    pub right_key: i32,
    pub shop_id: i64,
    pub name: String,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}
impl ActiveModelBehavior for ActiveModel {}

async fn causes_no_further_error(db: &DbConn, node: Model) {
    let _ = node.move_to(db, orm_triggers::Place::root_of(7)).await;
    let _ = Entity::roots(7);
}

fn main() {}

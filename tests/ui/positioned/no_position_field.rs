use orm_triggers::prelude::*;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Triggers)]
#[sea_orm(table_name = "card")]
#[positioned(group = "list_id")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub list_id: i64,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

// The mistake is reported once, and not again where the helpers are used.
pub async fn helpers(db: &DatabaseConnection, card: Model) -> Result<Model, DbErr> {
    TriggerSet::new().entity(Entity).sync(db).await?;
    card.move_to_group(db, 2).await
}

fn main() {}

use sea_orm_migration::{prelude::*, schema::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let list = Table::create()
            .table("list")
            .col(big_pk_auto("id"))
            .col(text("name"))
            .col(integer("position"))
            .take();
        let card = Table::create()
            .table("card")
            .col(big_pk_auto("id"))
            .col(big_integer("list_id"))
            .col(text("title"))
            .col(boolean("archived").default(false))
            .col(integer_null("position"))
            .foreign_key(
                ForeignKey::create()
                    .from("card", "list_id")
                    .to("list", "id")
                    .on_delete(ForeignKeyAction::Cascade),
            )
            .take();
        manager.create_table(list).await?;
        manager.create_table(card).await
    }

    async fn down(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        manager
            .drop_table(Table::drop().table("card").table("list").take())
            .await
    }
}

use sea_orm_migration::{prelude::*, schema::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

const STAMPED: [&str; 2] = ["list", "card"];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let updated_at = || {
            timestamp_with_time_zone("updated_at")
                .default(Expr::current_timestamp())
                .take()
        };
        for table in STAMPED {
            manager
                .alter_table(Table::alter().table(table).add_column(updated_at()).take())
                .await?;
        }
        let label = Table::create()
            .table("label")
            .col(big_pk_auto("id"))
            .col(text("name"))
            .col(updated_at())
            .take();
        let end = |column, table| {
            ForeignKey::create()
                .from("card_label", column)
                .to(table, "id")
                .on_delete(ForeignKeyAction::Cascade)
                .take()
        };
        let card_label = Table::create()
            .table("card_label")
            .col(big_integer("card_id"))
            .col(big_integer("label_id"))
            .primary_key(Index::create().col("card_id").col("label_id"))
            .foreign_key(&mut end("card_id", "card"))
            .foreign_key(&mut end("label_id", "label"))
            .take();
        manager.create_table(label).await?;
        manager.create_table(card_label).await
    }

    async fn down(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for table in STAMPED {
            manager
                .alter_table(Table::alter().table(table).drop_column("updated_at").take())
                .await?;
        }
        manager
            .drop_table(Table::drop().table("card_label").table("label").take())
            .await
    }
}

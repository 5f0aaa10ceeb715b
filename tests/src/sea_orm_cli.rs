//! SeaORM's own command line, built here so that the tests can find it.

#[tokio::main]
async fn main() {
    sea_orm_cli::main().await;
}

//! What `sea-orm-cli generate entity` wrote, with our derive and attributes. See `../regenerate`.

pub mod bigint;
pub mod bytea;
pub mod cargo;
pub mod date;
pub mod domain;
pub mod double;
pub mod enumeration;
pub mod jsonb;
pub mod numeric;
pub mod real;
pub mod sea_orm_active_enums;
pub mod smallint;
pub mod text;
pub mod time;
pub mod timestamp;
pub mod timestamptz;
pub mod uuid;

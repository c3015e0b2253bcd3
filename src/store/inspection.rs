//! A look at a database that makes nothing and migrates nothing, since an earlier release may still be running on it.

use std::fs::OpenOptions;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use sqlx::migrate::Migrator;
use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection};

use super::Setting;
use super::pool::{SQLITE_MIGRATOR, WRONG_URL, is_postgres, is_sqlite_file};
use super::postgres::MIGRATOR;

const APPLIED: &str = "SELECT version FROM _sqlx_migrations WHERE success";
const SETTING: &str = "SELECT value FROM settings WHERE name = $1";

pub enum Inspection {
    /// The first start will set it up.
    Unused,
    InUse {
        missing_migrations: usize,
        vapid_key: Option<String>,
    },
}

/// It fails if a start would.
pub async fn inspect(url: &str, timeout: Duration) -> anyhow::Result<Inspection> {
    let look = async {
        if is_postgres(url) {
            inspect_postgres(url).await
        } else if is_sqlite_file(url) {
            inspect_sqlite(url).await
        } else {
            bail!(WRONG_URL)
        }
    };
    tokio::time::timeout(timeout, look).await.context("it does not answer")?
}

async fn inspect_postgres(url: &str) -> anyhow::Result<Inspection> {
    let mut connection = PgConnectOptions::from_str(url)?.extra_float_digits(None).connect().await?;
    let sql = "SELECT current_setting('transaction_read_only') = 'on', to_regclass('_sqlx_migrations') IS NOT NULL, \
                      COALESCE(has_schema_privilege(current_schema(), 'CREATE'), FALSE)";
    let (is_read_only, is_in_use, may_create): (bool, bool, bool) =
        sqlx::query_as(sql).fetch_one(&mut connection).await?;
    ensure!(!is_read_only, "it is read-only, as a standby is");
    ensure!(may_create, "its user may not create tables");

    if !is_in_use {
        return Ok(Inspection::Unused);
    }
    let applied = sqlx::query_scalar(APPLIED).fetch_all(&mut connection).await?;
    let key = sqlx::query_scalar(SETTING).bind(Setting::VapidKey.name()).fetch_one(&mut connection).await;
    in_use(&applied, &MIGRATOR, key.ok())
}

async fn inspect_sqlite(url: &str) -> anyhow::Result<Inspection> {
    let options = SqliteConnectOptions::from_str(url)?;
    let path = options.get_filename();
    check_folder(path).with_context(|| format!("no file can be made beside {}", path.display()))?;
    if !path.exists() {
        return Ok(Inspection::Unused);
    }
    OpenOptions::new().append(true).open(path).with_context(|| format!("{} cannot be written", path.display()))?;

    let mut connection = options.connect().await?;
    let sql = "SELECT EXISTS (SELECT 1 FROM sqlite_master WHERE name = '_sqlx_migrations')";
    if !sqlx::query_scalar::<_, bool>(sql).fetch_one(&mut connection).await? {
        return Ok(Inspection::Unused);
    }
    let applied = sqlx::query_scalar(APPLIED).fetch_all(&mut connection).await?;
    let key = sqlx::query_scalar(SETTING).bind(Setting::VapidKey.name()).fetch_one(&mut connection).await;
    connection.close().await?;
    in_use(&applied, &SQLITE_MIGRATOR, key.ok())
}

/// SQLite keeps its log beside the file.
fn check_folder(database: &Path) -> std::io::Result<()> {
    let trial = database.with_added_extension(format!("doctor-{}", std::process::id()));
    OpenOptions::new().write(true).create_new(true).open(&trial)?;
    std::fs::remove_file(trial)
}

fn in_use(applied: &[i64], migrator: &Migrator, vapid_key: Option<String>) -> anyhow::Result<Inspection> {
    ensure!(
        applied.iter().all(|&version| migrator.version_exists(version)),
        "a later release of Tidings has written it"
    );
    let missing = migrator.iter().filter(|migration| !applied.contains(&migration.version));
    Ok(Inspection::InUse { missing_migrations: missing.count(), vapid_key })
}

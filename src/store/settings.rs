//! The few values that belong to the installation as a whole.

use super::{Reader, Result, Transaction, args};

#[derive(Clone, Copy)]
pub enum Setting {
    /// Every phone's subscription is bound to it.
    VapidKey,
    /// It tells this installation's stream from others on a NATS server.
    Installation,
    /// Present once the first admin token has been issued.
    FirstAdminToken,
    DemoSubscriber,
    /// The run of the PostgreSQL server in which the clock was last used.
    Era,
}

impl Setting {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::VapidKey => "vapid_key",
            Self::Installation => "installation",
            Self::FirstAdminToken => "first_admin_token",
            Self::DemoSubscriber => "demo_subscriber",
            Self::Era => "era",
        }
    }
}

impl Reader {
    pub async fn setting(&mut self, setting: Setting) -> Result<Option<String>> {
        self.optional_value("SELECT value FROM settings WHERE name = $1", args![setting.name()]).await
    }
}

impl Transaction {
    /// Stores the value unless there is one, and gives the one that stands.
    pub async fn setting_or(&mut self, setting: Setting, value: &str) -> Result<String> {
        self.run("INSERT INTO settings VALUES ($1, $2) ON CONFLICT DO NOTHING", args![setting.name(), value]).await?;
        self.setting(setting).await?.ok_or(sqlx::Error::RowNotFound)
    }

    /// Says whether it had another value. Of transactions that store the same one, only the first is told so.
    pub(super) async fn replace_setting(&mut self, setting: Setting, value: &str) -> Result<bool> {
        self.changes("UPDATE settings SET value = $2 WHERE name = $1 AND value <> $2", args![setting.name(), value])
            .await
    }

    pub async fn set_setting(&mut self, setting: Setting, value: &str) -> Result<()> {
        let sql = "INSERT INTO settings VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = $2";
        self.run(sql, args![setting.name(), value]).await
    }
}

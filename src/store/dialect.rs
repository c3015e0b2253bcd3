//! The few phrases that the two databases spell differently. A statement that needs one names it.

#[derive(Clone, Copy)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    /// What follows a column, to test that the list in this parameter has its value.
    pub fn among(self, list: &str) -> String {
        match self {
            Self::Sqlite => format!("IN (SELECT value FROM json_each({list}))"),
            Self::Postgres => format!("= ANY({list})"),
        }
    }

    pub fn not_among(self, list: &str) -> String {
        match self {
            Self::Sqlite => format!("NOT IN (SELECT value FROM json_each({list}))"),
            Self::Postgres => format!("<> ALL({list})"),
        }
    }

    /// SQLite needs no locks on rows, since it has one writer.
    pub fn row_lock(self, clause: &'static str) -> &'static str {
        match self {
            Self::Sqlite => "",
            Self::Postgres => clause,
        }
    }
}

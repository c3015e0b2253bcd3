//! The few phrases that the two databases spell differently. A statement that needs one names it.

#[derive(Clone, Copy)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    /// For statements that are written for PostgreSQL alone.
    pub fn respell(self, sql: &str) -> String {
        let Self::Sqlite = self else { return sql.to_owned() };
        let mut sql = sql.replace(" SKIP LOCKED", "").replace(" FOR NO KEY UPDATE", "").replace(" FOR UPDATE", "");
        for place in 1..=6 {
            let members = format!("IN (SELECT value FROM json_each(${place}))");
            sql = sql.replace(&format!("= ANY(${place})"), &members);
            sql = sql.replace(&format!("<> ALL(${place})"), &format!("NOT {members}"));
        }
        sql
    }
}

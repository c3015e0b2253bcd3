//! The tables and columns that a backup holds.

use Column::{Bool, Integer, Text};
use anyhow::{Result, bail};
use serde_json::{Value, json};

use crate::store::arg::Arg;

/// How many rows are read at a time.
const SMALL_ROWS: usize = 5000;
const LARGE_ROWS: usize = 500;
const HUGE_ROWS: usize = 8;

#[derive(Clone, Copy)]
pub struct Table {
    pub name: &'static str,
    pub columns: &'static [Column],
    /// How many of the first columns form its key.
    pub key_length: usize,
    pub page: usize,
}

#[derive(Clone, Copy)]
pub enum Column {
    Integer(&'static str),
    Text(&'static str),
    Bool(&'static str),
}

impl Column {
    fn name(self) -> &'static str {
        let (Integer(name) | Text(name) | Bool(name)) = self;
        name
    }

    fn arg(self, value: Value) -> Result<Arg<'static>> {
        Ok(match (self, value) {
            (Integer(_), value) if value.is_i64() || value.is_null() => Arg::Integer(value.as_i64()),
            (Text(_), Value::String(text)) => text.into(),
            (Text(_), Value::Null) => Arg::Text(None),
            (Bool(_), Value::Bool(truth)) => truth.into(),
            _ => bail!("the value of `{}` has the wrong type", self.name()),
        })
    }
}

impl Table {
    pub fn column_names(&self) -> Vec<&'static str> {
        self.columns.iter().map(|column| column.name()).collect()
    }

    /// The line before its rows.
    pub fn heading(&self) -> Value {
        json!({ "table": self.name, "columns": self.column_names() })
    }

    /// The table as the file that has this heading knew it. Later columns come last, and have defaults.
    pub fn as_headed(&self, line: &Value) -> Option<Self> {
        let known =
            self.columns.get(..line["columns"].as_array()?.len()).filter(|known| known.len() >= self.key_length)?;
        let table = Self { columns: known, ..*self };
        (line["table"] == self.name && line["columns"] == json!(table.column_names())).then_some(table)
    }

    /// For the values of its first columns.
    pub fn args(&self, values: Vec<Value>) -> Result<Vec<Arg<'static>>> {
        self.columns.iter().zip(values).map(|(column, value)| column.arg(value)).collect()
    }
}

/// Each comes after those that it refers to. `nodes` describes processes, so it is left out.
pub static TABLES: [Table; 33] = [
    Table { name: "settings", columns: &[Text("name"), Text("value")], key_length: 1, page: SMALL_ROWS },
    Table { name: "clock", columns: &[Integer("id"), Integer("tick")], key_length: 1, page: SMALL_ROWS },
    Table {
        name: "subscribers",
        columns: &[
            Integer("id"),
            Integer("created"),
            Bool("suspended"),
            Text("time_zone"),
            Integer("quiet_start"),
            Integer("quiet_end"),
            Text("webhook_secret"),
            Text("language"),
            Integer("share"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "tokens",
        columns: &[
            Integer("id"),
            Text("hash"),
            Text("role"),
            Integer("subscriber"),
            Text("sources"),
            Text("label"),
            Integer("created"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "devices",
        columns: &[
            Integer("id"),
            Integer("subscriber"),
            Text("endpoint"),
            Text("p256dh"),
            Text("auth"),
            Text("label"),
            Integer("created"),
            Integer("token"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "former_devices",
        columns: &[
            Integer("id"),
            Integer("subscriber"),
            Text("endpoint_hash"),
            Text("key_hash"),
            Text("label"),
            Integer("successor"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "places",
        columns: &[Integer("id"), Integer("subscriber"), Text("place")],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "phones",
        columns: &[
            Integer("subscriber"),
            Text("number"),
            Text("state"),
            Text("code"),
            Integer("code_until"),
            Integer("guesses"),
        ],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "emails",
        columns: &[
            Integer("subscriber"),
            Text("address"),
            Text("state"),
            Text("confirm_token"),
            Text("unsubscribe_token"),
            Text("sign_in_code"),
            Integer("sign_in_until"),
        ],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "confirmations",
        columns: &[Text("address_hash"), Integer("since"), Integer("count")],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table { name: "gone_webhooks", columns: &[Integer("subscriber"), Text("url")], key_length: 2, page: SMALL_ROWS },
    Table {
        name: "profiles",
        columns: &[
            Integer("id"),
            Integer("subscriber"),
            Integer("revision"),
            Text("name"),
            Bool("paused"),
            Integer("created"),
            Integer("updated"),
            Text("problem"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "revisions",
        columns: &[
            Integer("id"),
            Integer("until"),
            Integer("ended"),
            Integer("slice"),
            Integer("profile"),
            Integer("subscriber"),
            Text("routing"),
            Text("xml"),
        ],
        key_length: 1,
        page: LARGE_ROWS,
    },
    Table {
        name: "sources",
        columns: &[
            Integer("id"),
            Text("name"),
            Integer("created"),
            Text("settings"),
            Integer("version"),
            Integer("latest"),
            Integer("last_success"),
            Text("last_error"),
            Integer("last_error_at"),
            Text("repairs"),
            Integer("next_poll"),
            Integer("poll_lease"),
            Text("poll_state"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "recipes",
        columns: &[Integer("source"), Text("id"), Text("definition")],
        key_length: 2,
        page: LARGE_ROWS,
    },
    Table {
        name: "hubs",
        columns: &[Integer("source"), Text("callback"), Text("state")],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "links",
        columns: &[
            Integer("source"),
            Text("hash"),
            Text("url"),
            Bool("done"),
            Integer("attempts"),
            Integer("place"),
            Integer("listed"),
            Integer("due"),
        ],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "documents",
        columns: &[
            Integer("id"),
            Integer("source"),
            Text("source_name"),
            Bool("is_version"),
            Integer("previous"),
            Bool("remember"),
            Integer("created"),
            Integer("bytes"),
            Text("idempotency_key"),
            Text("warnings"),
            Text("body"),
        ],
        key_length: 1,
        page: HUGE_ROWS,
    },
    Table { name: "verdicts", columns: &[Integer("document"), Text("records")], key_length: 1, page: HUGE_ROWS },
    Table {
        name: "threads",
        columns: &[Integer("id"), Integer("source"), Integer("document"), Text("state")],
        key_length: 1,
        page: LARGE_ROWS,
    },
    Table {
        name: "thread_keys",
        columns: &[Integer("source"), Integer("mark"), Integer("thread")],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "feed_items",
        columns: &[Integer("source"), Integer("mark"), Integer("item"), Integer("content"), Integer("document")],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "work",
        columns: &[Integer("document"), Integer("low"), Integer("high"), Bool("announced")],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "contents",
        columns: &[
            Integer("id"),
            Integer("document"),
            Text("source"),
            Integer("created"),
            Integer("omitted"),
            Text("fragments"),
            Text("notes"),
        ],
        key_length: 1,
        page: LARGE_ROWS,
    },
    Table {
        name: "inbox",
        columns: &[Integer("document"), Integer("profile"), Integer("subscriber"), Integer("content")],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "remembered",
        columns: &[Integer("profile"), Text("key_hash"), Integer("document")],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "held",
        columns: &[
            Integer("profile"),
            Integer("document"),
            Integer("subscriber"),
            Integer("content"),
            Integer("fragments"),
            Integer("due"),
            Bool("scheduled"),
            Bool("urgent"),
            Integer("waits"),
        ],
        key_length: 2,
        page: SMALL_ROWS,
    },
    Table {
        name: "deliveries",
        columns: &[
            Integer("id"),
            Integer("subscriber"),
            Text("address"),
            Text("host"),
            Text("cargo"),
            Bool("urgent"),
            Text("state"),
            Integer("due"),
            Bool("leased"),
            Integer("attempts"),
            Text("reason"),
            Integer("created"),
            Integer("line"),
            Integer("retried"),
            Integer("document"),
            Integer("device"),
            Integer("profile"),
            Integer("content"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table {
        name: "notices",
        columns: &[
            Integer("id"),
            Integer("subscriber"),
            Text("topic"),
            Integer("thread"),
            Bool("is_open"),
            Text("trouble"),
            Integer("created"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table { name: "watches", columns: &[Text("source"), Text("state")], key_length: 1, page: LARGE_ROWS },
    Table {
        name: "stops",
        columns: &[
            Integer("profile"),
            Integer("subscriber"),
            Integer("revision"),
            Integer("document"),
            Integer("stopped"),
            Integer("stops"),
        ],
        key_length: 1,
        page: SMALL_ROWS,
    },
    Table { name: "leftovers", columns: &[Integer("content")], key_length: 1, page: SMALL_ROWS },
    Table { name: "faults", columns: &[Integer("document"), Text("reason")], key_length: 1, page: SMALL_ROWS },
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Store, args};

    #[tokio::test]
    async fn every_table_and_column_of_the_schema_is_exported() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&format!("sqlite://{}/t.db", folder.path().display())).await.unwrap();
        let sql = "SELECT t.name || '.' || c.name FROM sqlite_schema t, pragma_table_info(t.name) c \
                   WHERE t.type = 'table' AND t.name NOT IN ('nodes', '_sqlx_migrations') ORDER BY 1";
        let stored: Vec<String> = store.read().await.unwrap().values(sql, args![]).await.unwrap();

        let mut exported = Vec::new();
        for table in &TABLES {
            exported.extend(table.column_names().iter().map(|column| format!("{}.{column}", table.name)));
        }
        exported.sort();
        assert_eq!(stored, exported);
    }
}

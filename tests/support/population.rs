//! Many subscribers at once, by way of `tidings import`. The file has format 1, which every release reads.

use std::fs::File;
use std::io::{BufWriter, Write};

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::{Value, json};

use super::api::profile;
use super::tidings::{Database, command};

/// Ids of the length that real ones have.
const FIRST_ID: usize = 1 << 57;
const PARTITIONS: usize = 1 << 16;

/// Each subscriber has one profile, and perhaps a phone.
pub struct Population<'a> {
    pub count: usize,
    pub query: &'a str,
    pub is_urgent: bool,
    /// The phone of number N is at `/phones/N` there.
    pub push_service: Option<&'a str>,
}

struct Export {
    file: BufWriter<File>,
    rows: usize,
}

impl Export {
    fn table(&mut self, name: &str, columns: &str, rows: impl Iterator<Item = Value>) {
        writeln!(self.file, "{}", json!({ "table": name, "columns": Vec::from_iter(columns.split(' ')) })).unwrap();
        for row in rows {
            writeln!(self.file, "{row}").unwrap();
            self.rows += 1;
        }
    }
}

pub fn subscriber_id(number: usize) -> usize {
    FIRST_ID + number
}

/// What a phone gives when it registers. Nothing that is sent to it can be read.
pub fn phone_keys() -> Value {
    let (key, auth) = ece::generate_keypair_and_auth_secret().unwrap();
    let encode = |bytes: &[u8]| BASE64_URL_SAFE_NO_PAD.encode(bytes);
    json!({ "p256dh": encode(&key.pub_as_raw().unwrap()), "auth": encode(&auth) })
}

impl Population<'_> {
    /// The database must be unused.
    pub fn import_into(&self, database: &Database) {
        let path = database.folder.path().join("population.jsonl");
        let mut export = Export { file: BufWriter::new(File::create(&path).unwrap()), rows: 0 };
        writeln!(export.file, "{}", json!({ "tidings": 1 })).unwrap();
        self.write_tables(&mut export);
        writeln!(export.file, "{}", json!({ "rows": export.rows })).unwrap();
        export.file.flush().unwrap();

        let output = command().args(["import", "--database", &database.url]).arg(&path).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        std::fs::remove_file(path).unwrap();
    }

    fn write_tables(&self, export: &mut Export) {
        let all = || (0..self.count).map(|number| (number, subscriber_id(number)));
        export.table("clock", "id tick", [json!([1, self.count])].into_iter());
        let columns = "id created suspended time_zone quiet_start quiet_end webhook_secret";
        let secret = format!("whsec_{}=", "A".repeat(43));
        export.table("subscribers", columns, all().map(|(_, id)| json!([id, 0, false, null, null, null, secret])));

        if let Some(url) = self.push_service {
            let keys = phone_keys();
            let device =
                |(number, id)| json!([id, id, format!("{url}/phones/{number}"), keys["p256dh"], keys["auth"], "", 0]);
            export.table("devices", "id subscriber endpoint p256dh auth label created", all().map(device));
        }

        let row = |(number, id)| json!([number + 1, id, number + 1, "Warnings", false, 0, 0, null]);
        export.table("profiles", "id subscriber revision name paused created updated problem", all().map(row));
        let xml = profile(self.query, if self.is_urgent { "<Urgent/>" } else { "" });
        let routing = json!({ "to": ["all_devices"], "urgent": self.is_urgent }).to_string();
        let row = |(number, id)| json!([number + 1, null, null, number % PARTITIONS, number + 1, id, routing, xml]);
        export.table("revisions", "id until ended slice profile subscriber routing xml", all().map(row));
    }
}

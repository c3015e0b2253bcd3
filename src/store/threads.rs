//! Each source's threads, and the keys by which a message finds its own. The source must be locked to change them.

use super::{Reader, Result, Transaction, args};
use crate::model::{DocumentId, SourceId, ThreadId};

#[derive(sqlx::FromRow)]
pub struct ThreadKey {
    pub mark: i64,
    pub thread: ThreadId,
}

#[derive(sqlx::FromRow)]
pub struct StoredThread {
    pub id: ThreadId,
    /// JSON, which `ingest::threads` reads.
    pub state: String,
}

impl Reader {
    pub async fn thread_keys(&mut self, source: SourceId, marks: &[i64]) -> Result<Vec<ThreadKey>> {
        let among = self.dialect().among("$2");
        let sql = format!("SELECT mark, thread FROM thread_keys WHERE source = $1 AND mark {among}");
        self.all(&sql, args![source, marks]).await
    }

    pub async fn threads(&mut self, ids: &[ThreadId]) -> Result<Vec<StoredThread>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT id, state FROM threads WHERE id {among}"), args![ids]).await
    }
}

impl Transaction {
    pub async fn save_threads(&mut self, source: SourceId, latest: DocumentId, threads: &[StoredThread]) -> Result<()> {
        let rows = threads.iter().map(|thread| args![thread.id, source, latest, &thread.state]).collect();
        let tail = "ON CONFLICT (id) DO UPDATE SET document = excluded.document, state = excluded.state";
        self.insert("INSERT INTO threads", rows, tail).await
    }

    pub async fn add_thread_keys(&mut self, source: SourceId, keys: &[ThreadKey]) -> Result<()> {
        let rows = keys.iter().map(|key| args![source, key.mark, key.thread]).collect();
        self.insert("INSERT INTO thread_keys", rows, "ON CONFLICT DO NOTHING").await
    }

    /// Gives one thread's keys to another, which has taken over its messages.
    pub async fn join_thread(&mut self, former: ThreadId, into: ThreadId) -> Result<()> {
        self.run("UPDATE thread_keys SET thread = $2 WHERE thread = $1", args![former, into]).await?;
        self.run("DELETE FROM threads WHERE id = $1", args![former]).await
    }
}

//! What a delivery carries, as the outbox stores it. Its structs are written as JSON lists.

use crate::model::{ContentId, ItemId, NoticeId};
use serde::{Deserialize, Serialize};
use serde_tuple::{Deserialize_tuple, Serialize_tuple};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Payload {
    Item(ItemRef),
    Digest(Digest),
    /// A request to confirm the address.
    Confirmation,
    /// A link that lets the reader of the address in.
    SignIn,
    Test,
    Notice(NoticeId),
}

/// An inbox item, and where its fragments are.
#[derive(Clone, Copy, Debug, Serialize_tuple, Deserialize_tuple, sqlx::FromRow)]
pub struct ItemRef {
    #[sqlx(flatten)]
    pub id: ItemId,
    pub content: ContentId,
}

#[derive(Clone, Debug, Serialize_tuple, Deserialize_tuple)]
pub struct Digest {
    pub items: Vec<ItemRef>,
    /// The fragments of further items, which only the inbox shows.
    pub further_fragments: usize,
}

impl Payload {
    pub fn notice(&self) -> Option<NoticeId> {
        if let Self::Notice(id) = self { Some(*id) } else { None }
    }

    pub fn items(&self) -> &[ItemRef] {
        match self {
            Self::Item(item) => std::slice::from_ref(item),
            Self::Digest(digest) => &digest.items,
            Self::Confirmation | Self::SignIn | Self::Test | Self::Notice(_) => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_forms_do_not_change() {
        for stored in [
            r#"{"item":[{"document":5,"profile":3},9]}"#,
            r#"{"digest":[[[{"document":5,"profile":3},9],[{"document":6,"profile":3},10]],2]}"#,
            r#""confirmation""#,
            r#""sign_in""#,
            r#""test""#,
            r#"{"notice":7}"#,
        ] {
            let payload: Payload = serde_json::from_str(stored).unwrap();
            assert_eq!(serde_json::to_string(&payload).unwrap(), stored);
        }
    }
}

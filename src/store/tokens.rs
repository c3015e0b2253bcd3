//! Bearer tokens. Only their hashes are stored.

use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::{Owner, Page, SubscriberId, Time, TokenId, new_id};
use crate::secret;

#[derive(Clone, Debug, PartialEq)]
pub enum Grant {
    Subscriber(SubscriberId),
    /// For these sources.
    Publisher(Vec<String>),
    Admin,
}

impl Grant {
    pub fn role(&self) -> &'static str {
        match self {
            Self::Subscriber(_) => "subscriber",
            Self::Publisher(_) => "publisher",
            Self::Admin => "admin",
        }
    }
}

#[derive(sqlx::FromRow)]
pub struct Token {
    pub id: TokenId,
    pub role: String,
    pub subscriber: Option<SubscriberId>,
    #[sqlx(try_from = "String")]
    pub sources: Json<Vec<String>>,
    pub label: String,
    pub created: Time,
    pub suspended: Option<bool>,
}

impl Token {
    pub fn grant(self) -> Grant {
        match self.subscriber {
            Some(subscriber) => Grant::Subscriber(subscriber),
            None if self.role == "admin" => Grant::Admin,
            None => Grant::Publisher(self.sources.0),
        }
    }
}

pub struct Issued {
    pub id: TokenId,
    pub token: String,
}

const SELECT: &str = "SELECT t.*, s.suspended FROM tokens t LEFT JOIN subscribers s ON s.id = t.subscriber";

impl Reader {
    pub async fn token(&mut self, token: &str) -> Result<Option<Token>> {
        self.optional(&format!("{SELECT} WHERE t.hash = $1"), args![secret::hash(token)]).await
    }

    /// One subscriber's tokens, or with `None` those of publishers and admins.
    pub async fn tokens(&mut self, subscriber: Option<SubscriberId>, page: Page<TokenId>) -> Result<Vec<Token>> {
        let owner = if subscriber.is_some() { "t.subscriber = $3" } else { "t.subscriber IS NULL AND $3 IS NULL" };
        self.all(
            &format!("{SELECT} WHERE t.id > $1 AND {owner} ORDER BY t.id LIMIT $2"),
            args![page.above(), page.limit, subscriber],
        )
        .await
    }
}

impl Transaction {
    pub async fn issue_token(&mut self, grant: &Grant, label: &str, now: Time) -> Result<Issued> {
        let issued = Issued { id: new_id(), token: secret::new_token() };
        let subscriber = if let Grant::Subscriber(id) = grant { Some(*id) } else { None };
        let sources = if let Grant::Publisher(sources) = grant { &sources[..] } else { &[] };
        let row =
            args![issued.id, secret::hash(&issued.token), grant.role(), subscriber, to_json(&sources), label, now];
        self.insert("INSERT INTO tokens", vec![row], "").await?;
        Ok(issued)
    }

    pub async fn revoke_token(&mut self, id: TokenId, owner: Owner) -> Result<bool> {
        Ok(self
            .execute(
                "DELETE FROM tokens WHERE id = $1 AND ($2 IS NULL OR subscriber = $2)",
                args![id, owner.subscriber()],
            )
            .await?
            > 0)
    }
}

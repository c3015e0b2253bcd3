//! Bearer tokens. Only their hashes are stored.

use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::{Grant, Owner, Page, Role, SubscriberId, Time, TokenId, new_id};
use crate::secret;

pub struct Token {
    pub id: TokenId,
    pub grant: Grant,
    pub label: String,
    pub created: Time,
    /// Whether it is a suspended subscriber's.
    pub is_suspended: bool,
}

#[derive(sqlx::FromRow)]
struct TokenRow {
    id: TokenId,
    role: Role,
    subscriber: Option<SubscriberId>,
    #[sqlx(try_from = "Json<Vec<String>>")]
    sources: Vec<String>,
    label: String,
    created: Time,
    suspended: Option<bool>,
}

impl From<TokenRow> for Token {
    fn from(row: TokenRow) -> Self {
        let grant = match row.subscriber {
            Some(subscriber) => Grant::Subscriber(subscriber),
            None if row.role == Role::Admin => Grant::Admin,
            None => Grant::Publisher { sources: row.sources },
        };
        Self { id: row.id, grant, label: row.label, created: row.created, is_suspended: row.suspended == Some(true) }
    }
}

/// Whose tokens to list.
#[derive(Clone, Copy)]
pub enum Holder {
    /// Admins and publishers.
    Staff,
    Subscriber(SubscriberId),
}

/// The only time that the token itself is known.
pub struct Issued {
    pub id: TokenId,
    pub token: String,
}

const SELECT: &str = "SELECT t.*, s.suspended FROM tokens t LEFT JOIN subscribers s ON s.id = t.subscriber";

impl Reader {
    pub async fn token(&mut self, token: &str) -> Result<Option<Token>> {
        let sql = format!("{SELECT} WHERE t.hash = $1");
        Ok(self.optional::<TokenRow>(&sql, args![secret::hash(token)]).await?.map(Token::from))
    }

    pub async fn tokens(&mut self, holder: Holder, page: Page<TokenId>) -> Result<Vec<Token>> {
        let mut args = args![page.above(), page.limit];
        let held = match holder {
            Holder::Staff => "t.subscriber IS NULL",
            Holder::Subscriber(subscriber) => {
                args.push(subscriber.into());
                "t.subscriber = $3"
            }
        };
        let sql = format!("{SELECT} WHERE t.id > $1 AND {held} ORDER BY t.id LIMIT $2");
        Ok(self.all::<TokenRow>(&sql, args).await?.into_iter().map(Token::from).collect())
    }
}

impl Transaction {
    pub async fn issue_token(&mut self, grant: &Grant, label: &str, now: Time) -> Result<Issued> {
        let issued = Issued { id: new_id(), token: secret::new_token() };
        let role: &str = grant.role().into();
        let sources = to_json(&grant.sources());
        let row = args![issued.id, secret::hash(&issued.token), role, grant.subscriber(), sources, label, now];
        self.insert("INSERT INTO tokens", vec![row], "").await?;
        Ok(issued)
    }

    pub async fn revoke_token(&mut self, owner: Owner, id: TokenId) -> Result<bool> {
        let sql = "DELETE FROM tokens WHERE id = $1 AND ($2 IS NULL OR subscriber = $2)";
        self.changes(sql, args![id, owner.subscriber()]).await
    }
}

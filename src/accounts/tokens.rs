//! Issuing, finding and revoking tokens.

use super::shares::Allowance;
use crate::error::{Error, Result};
use crate::model::{Grant, Owner, Page, Serial, Shares, SubscriberId, Time, TokenId, new_id};
use crate::store::tokens::{Holder, Issued, Token};
use crate::store::{Setting, Store};

pub struct Tokens {
    pub store: Store,
    pub shares: Shares,
}

impl Tokens {
    pub async fn find(&self, token: &str) -> Result<Option<Token>> {
        Ok(self.store.read().await?.token(token).await?)
    }

    pub async fn list(&self, holder: Holder, page: Page<TokenId>) -> Result<Vec<Token>> {
        Ok(self.store.read().await?.tokens(holder, page).await?)
    }

    pub async fn issue(&self, grant: &Grant, label: &str) -> Result<Issued> {
        let mut transaction = self.store.write().await?;
        if let Some(subscriber) = grant.subscriber() {
            let allowance = Allowance::of(&mut transaction, subscriber, self.shares).await?;
            let held = transaction.tokens(Holder::Subscriber(subscriber), Page::ALL).await?;
            allowance.check_tokens(held.len() + 1)?;
        }
        let issued = transaction.issue_token(grant, label, Time::now()).await?;
        transaction.commit().await?;
        Ok(issued)
    }

    /// Of all the starts of all an installation's nodes, one gets a token from this.
    pub async fn issue_first_admin_token(&self) -> Result<Option<String>> {
        let mut transaction = self.store.write().await?;
        let own_mark = new_id::<Serial>().to_string();
        if transaction.setting_or(Setting::FirstAdminToken, &own_mark).await? != own_mark {
            return Ok(None);
        }
        let issued = transaction.issue_token(&Grant::Admin, "first start", Time::now()).await?;
        transaction.commit().await?;
        Ok(Some(issued.token))
    }

    /// Revokes all of a subscriber's tokens and removes their devices, and gives the one token that they then have.
    pub async fn reset(&self, subscriber: SubscriberId, label: &str) -> Result<Issued> {
        let mut transaction = self.store.write().await?;
        for token in transaction.tokens(Holder::Subscriber(subscriber), Page::ALL).await? {
            transaction.revoke_token(Owner::Subscriber(subscriber), token.id).await?;
        }
        for device in transaction.devices_of(&[subscriber]).await? {
            transaction.delete_device(subscriber, device.id).await?;
        }
        transaction.void_sign_in_codes(subscriber).await?;
        let issued = transaction.issue_token(&Grant::Subscriber(subscriber), label, Time::now()).await?;
        transaction.commit().await?;
        Ok(issued)
    }

    pub async fn revoke(&self, owner: Owner, id: TokenId) -> Result<()> {
        let mut transaction = self.store.write().await?;
        if !transaction.revoke_token(owner, id).await? {
            return Err(Error::NotFound("token"));
        }
        Ok(transaction.commit().await?)
    }
}

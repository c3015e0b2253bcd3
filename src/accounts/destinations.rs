//! What stands between a profile's results and its addresses, and what saving the profile does about that.

use super::emails::{Confirmation, ask_to_confirm};
use super::phones::{Code, queue_code};
use super::shares::Allowance;
use crate::delivery::channel::{Channels, Standing};
use crate::delivery::contacts::Wanted;
use crate::error::Result;
use crate::model::SubscriberId;
use crate::profile::address::Address;
use crate::store::{Reader, Transaction};

/// The addresses of one subscriber's profile.
pub struct Destinations<'a> {
    pub channels: &'a Channels,
    pub subscriber: SubscriberId,
    pub addresses: &'a [Address],
}

impl Destinations<'_> {
    /// Gives warnings for the profile's author, and changes nothing.
    pub async fn review(&self, reader: &mut Reader) -> Result<Vec<String>> {
        let warning = |standing| match standing {
            Standing::Ready | Standing::TurnedOff(_) => None,
            Standing::Hindered(hindrance) => Some(hindrance),
            Standing::NeverAsked(address) | Standing::NeverTexted(address) => {
                Some(format!("{address} gets results only once it is confirmed"))
            }
        };
        Ok(self.standings(reader).await?.into_iter().filter_map(warning).collect())
    }

    /// For a profile that is being saved: asks new addresses to confirm, turns gone ones on, and gives warnings.
    pub async fn adopt(&self, transaction: &mut Transaction, allowance: &Allowance) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for standing in self.standings(transaction).await? {
            match standing {
                Standing::Ready => {}
                Standing::Hindered(hindrance) => warnings.push(hindrance),
                Standing::TurnedOff(url) => transaction.enable_webhook(self.subscriber, &url).await?,
                Standing::NeverAsked(address) => {
                    let confirmation = ask_to_confirm(transaction, allowance, self.subscriber, &address).await?;
                    warnings.push(describe(confirmation, &address));
                }
                Standing::NeverTexted(number) => {
                    let Some(texter) = &self.channels.texter else { continue };
                    warnings.push(match queue_code(transaction, allowance, texter, &number).await? {
                        Code::Queued => format!("an SMS gives {number} a code; it gets no results until that is sent to /v1/me/phones/confirm"),
                        Code::OverDailyLimit(limit) => format!("{number} is not confirmed, and {limit}; ask for one tomorrow"),
                    });
                }
            }
        }
        Ok(warnings)
    }

    async fn standings(&self, reader: &mut Reader) -> Result<Vec<Standing>> {
        let mut wanted = Wanted::default();
        for address in self.addresses {
            wanted.add(self.subscriber, self.channels.at(address).channel().judged_by);
        }
        let book = wanted.load(reader).await?;
        self.addresses.iter().map(|address| self.channels.at(address).standing(book.of(self.subscriber))).collect()
    }
}

fn describe(confirmation: Confirmation, address: &str) -> String {
    match confirmation {
        Confirmation::Queued => format!("a mail asks {address} to confirm; until then it gets no results"),
        Confirmation::OverDailyLimit => format!(
            "{address} is not confirmed, and has had today's limit of confirmation mails; ask for another tomorrow"
        ),
    }
}

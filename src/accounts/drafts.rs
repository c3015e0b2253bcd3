//! Reading and checking a profile before it is stored.

use std::sync::Arc;

use crate::delivery::channel::Channels;
use crate::error::Result;
use crate::model::{SubscriberId, Time};
use crate::profile::{self, Decoded, Limits, Profile};
use crate::store::profiles::NewProfile;
use crate::store::routing::Routing;
use crate::tasks::Processors;

/// A profile that anyone might store. Whether one subscriber may is checked as it is saved.
pub struct Draft {
    pub profile: Profile,
    pub xml: String,
    /// What its author should know.
    pub warnings: Vec<String>,
}

impl Draft {
    pub(super) fn to_new(&self, subscriber: SubscriberId, created: Time) -> NewProfile {
        NewProfile {
            subscriber,
            name: self.profile.name().map(str::to_owned),
            routing: Routing::of(&self.profile, created),
            xml: self.xml.clone(),
        }
    }
}

#[derive(Clone)]
pub struct Drafts {
    pub limits: Limits,
    pub channels: Arc<Channels>,
    pub processors: Processors,
}

impl Drafts {
    /// In any encoding.
    pub async fn read(&self, bytes: Vec<u8>, charset: Option<String>) -> Result<Draft> {
        let drafts = self.clone();
        self.processors.compute(move || drafts.parse(profile::decode(bytes, charset.as_deref())?)).await?
    }

    pub(super) fn parse(&self, Decoded { text, mut warnings }: Decoded) -> Result<Draft> {
        let profile = Profile::parse_within(&text, self.limits)?;
        for address in &profile.destinations {
            let destination = self.channels.at(address);
            destination.check()?;
            let caution = destination.caution().filter(|caution| !warnings.contains(caution));
            warnings.extend(caution);
        }
        Ok(Draft { profile, xml: text, warnings })
    }
}

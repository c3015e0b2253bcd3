//! The parts that handlers call. Each handler names those that it uses, as `Data<Part>`.

use std::sync::Arc;

use actix_web::web::{Data, ServiceConfig};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::accounts::{
    Devices, Drafts, Emails, Importer, Inboxes, Notices, Phones, Places, Profiles, SignIns, Subscribers, Tokens,
};
use crate::cluster::{Readiness, Status};
use crate::delivery::Outbox;
use crate::ingest::{Coverages, Outlines, Publishing, Recipes, Sources, UrlTrials, WebSub};
use crate::metrics::Metrics;
use crate::news::{AlertDetails, Faults, Previews, ProfileIndex, Progress, Support};
use crate::tasks::Processors;

/// One list names each part and registers it, so that none can be forgotten.
macro_rules! parts {
    ($($field:ident: $part:ty),* $(,)?) => {
        #[derive(Clone)]
        pub struct Parts {
            $(pub $field: Arc<$part>),*
        }

        impl Parts {
            pub(super) fn register(self, config: &mut ServiceConfig) {
                $(config.app_data(Data::from(self.$field));)*
            }
        }
    };
}

parts! {
    site: Site,
    searchers: Processors,

    subscribers: Subscribers,
    tokens: Tokens,
    devices: Devices,
    emails: Emails,
    phones: Phones,
    sign_ins: SignIns,
    drafts: Drafts,
    profiles: Profiles,
    importer: Importer,
    inboxes: Inboxes,
    places: Places,
    notices: Notices,

    sources: Sources,
    outlines: Outlines,
    url_trials: UrlTrials,
    recipes: Recipes,
    coverages: Coverages,
    publishing: Publishing,
    websub: WebSub,

    index: ProfileIndex,
    previews: Previews,
    progress: Progress,
    support: Support,
    details: AlertDetails,
    faults: Faults,

    outbox: Outbox,
    status: Status,
    readiness: Readiness,
    metrics: Metrics,
}

/// What anyone may know of the installation.
pub struct Site {
    /// Without a closing slash.
    pub public_url: String,
    /// The public half, as base64url.
    pub vapid_key: String,
    pub sends_email: bool,
    pub sends_fcm: bool,
    pub sends_apns: bool,
    /// None if it sends no SMS.
    pub sms_countries: Vec<String>,
}

impl Site {
    /// It opens the app as the token's subscriber.
    pub fn join_link(&self, token: &str) -> String {
        format!("{}/#/join/{token}", self.public_url)
    }

    /// It opens the app at this recipe.
    pub fn recipe_link(&self, source: &str, recipe: &str) -> String {
        format!("{}/#/follow/{}/{recipe}", self.public_url, utf8_percent_encode(source, NON_ALPHANUMERIC))
    }
}

//! The parts that handlers call. Each handler names those that it uses, as `Data<Part>`.

use std::sync::Arc;

use actix_web::web::{Data, ServiceConfig};

use crate::accounts::{Devices, Drafts, Emails, Importer, Inboxes, Profiles, Subscribers, Tokens};
use crate::cluster::Status;
use crate::delivery::Outbox;
use crate::ingest::{Outlines, Publishing, Sources};
use crate::metrics::Metrics;
use crate::news::{Previews, ProfileIndex, Progress};

#[derive(Clone)]
pub struct Parts {
    pub tokens: Arc<Tokens>,
    pub subscribers: Arc<Subscribers>,
    pub devices: Arc<Devices>,
    pub emails: Arc<Emails>,
    pub site: Arc<Site>,
    pub inboxes: Arc<Inboxes>,
    pub outbox: Arc<Outbox>,
    pub drafts: Arc<Drafts>,
    pub importer: Arc<Importer>,
    pub profiles: Arc<Profiles>,
    pub sources: Arc<Sources>,
    pub outlines: Arc<Outlines>,
    pub publishing: Arc<Publishing>,
    pub progress: Arc<Progress>,
    pub index: Arc<ProfileIndex>,
    pub previews: Arc<Previews>,
    pub status: Arc<Status>,
    pub metrics: Arc<Metrics>,
}

impl Parts {
    pub(super) fn register(self, config: &mut ServiceConfig) {
        // Without `..`, so that a new part cannot be forgotten.
        let Self {
            tokens,
            subscribers,
            devices,
            emails,
            site,
            inboxes,
            outbox,
            drafts,
            importer,
            profiles,
            sources,
            outlines,
            publishing,
            progress,
            index,
            previews,
            status,
            metrics,
        } = self;
        config.app_data(Data::from(tokens));
        config.app_data(Data::from(subscribers));
        config.app_data(Data::from(devices));
        config.app_data(Data::from(emails));
        config.app_data(Data::from(sources));
        config.app_data(Data::from(outlines));
        config.app_data(Data::from(publishing));
        config.app_data(Data::from(progress));
        config.app_data(Data::from(index));
        config.app_data(Data::from(previews));
        config.app_data(Data::from(status));
        config.app_data(Data::from(metrics));
        config.app_data(Data::from(site));
        config.app_data(Data::from(inboxes));
        config.app_data(Data::from(outbox));
        config.app_data(Data::from(drafts));
        config.app_data(Data::from(importer));
        config.app_data(Data::from(profiles));
    }
}

/// What anyone may know of the installation.
pub struct Site {
    /// Without a closing slash.
    pub public_url: String,
    /// The public half, as base64url.
    pub vapid_key: String,
    pub sends_email: bool,
}

impl Site {
    /// It opens the app as the token's subscriber.
    pub fn join_link(&self, token: &str) -> String {
        format!("{}/#/join/{token}", self.public_url)
    }
}

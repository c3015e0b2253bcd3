//! The options of `tidings serve` for pushing to native apps.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::network::provider_url;
use crate::cli::inputs::decode;
use crate::delivery::channel::push::{ApnsKey, ApnsSettings, FcmSettings, ServiceAccount};

#[derive(Args)]
#[command(next_help_heading = "Native apps")]
pub struct Apps {
    /// The JSON key file of a service account in the app's Firebase project; without one, FCM is off
    #[arg(long, env = "TIDINGS_FCM_CREDENTIALS", value_name = "FILE")]
    fcm_credentials: Option<PathBuf>,
    /// Where FCM is
    #[arg(long, env = "TIDINGS_FCM_URL", default_value = "https://fcm.googleapis.com", value_name = "URL")]
    #[arg(value_parser = provider_url)]
    fcm_url: String,
    /// The .p8 file of a key for Apple's push service; without one, APNs is off
    #[arg(long, env = "TIDINGS_APNS_KEY", value_name = "FILE", requires_all = ["apns_key_id", "apns_team", "apns_topic"])]
    apns_key: Option<PathBuf>,
    /// That key's id
    #[arg(long, env = "TIDINGS_APNS_KEY_ID", value_name = "ID", requires = "apns_key", value_parser = identifier)]
    apns_key_id: Option<String>,
    /// The id of your team at Apple
    #[arg(long, env = "TIDINGS_APNS_TEAM", value_name = "ID", requires = "apns_key", value_parser = identifier)]
    apns_team: Option<String>,
    /// The app's bundle id
    #[arg(long, env = "TIDINGS_APNS_TOPIC", value_name = "ID", requires = "apns_key", value_parser = identifier)]
    apns_topic: Option<String>,
    /// Where APNs is; development builds need https://api.sandbox.push.apple.com
    #[arg(long, env = "TIDINGS_APNS_URL", default_value = "https://api.push.apple.com", value_name = "URL")]
    #[arg(value_parser = provider_url)]
    apns_url: String,
}

impl Apps {
    pub fn fcm(&self) -> Result<Option<FcmSettings>> {
        let Some(path) = &self.fcm_credentials else { return Ok(None) };
        let account = read(path).and_then(|json| ServiceAccount::parse(&json));
        let account = account.with_context(|| format!("--fcm-credentials {}", path.display()))?;
        Ok(Some(FcmSettings { url: self.fcm_url.clone(), account }))
    }

    pub fn apns(&self) -> Result<Option<ApnsSettings>> {
        let Self {
            apns_key: Some(path), apns_key_id: Some(id), apns_team: Some(team), apns_topic: Some(topic), ..
        } = self
        else {
            return Ok(None);
        };
        let key = read(path).and_then(|pem| ApnsKey::new(pem.as_bytes(), id, team));
        let key = key.with_context(|| format!("--apns-key {}", path.display()))?;
        Ok(Some(ApnsSettings { url: self.apns_url.clone(), topic: topic.clone(), key }))
    }
}

fn read(path: &Path) -> Result<String> {
    decode(std::fs::read(path)?, path)
}

pub fn identifier(text: &str) -> Result<String, &'static str> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'_');
    if text.is_empty() || !text.bytes().all(is_plain) {
        return Err("write only letters, digits, `.`, `-` and `_`");
    }
    Ok(text.to_owned())
}

//! A Google service account, and the access tokens that it is given.

use std::time::Duration;

use anyhow::Context;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use reqwest::Method;
use serde::Deserialize;
use serde_json::json;
use tokio::sync::Mutex;

use crate::delivery::channel::provider::Provider;
use crate::delivery::channel::reply::quote;
use crate::model::Time;
use crate::profile::address::web_url;

const SCOPE: &str = "https://www.googleapis.com/auth/firebase.messaging";
const GRANT_TYPE: &str = "urn:ietf:params:oauth:grant-type:jwt-bearer";
const USUAL_LIFE: Duration = Duration::from_hours(1);
/// Those that waited for a request share its failure, and do not each make their own.
const FAILURE_STANDS_FOR: Duration = Duration::from_secs(1);
/// After a failure to renew a token that still works.
const NEXT_RENEWAL_IN: Duration = Duration::from_mins(1);

#[derive(Clone)]
pub struct ServiceAccount {
    pub project: String,
    email: String,
    token_uri: String,
    key: EncodingKey,
    key_id: Option<String>,
}

impl ServiceAccount {
    pub fn parse(json: &str) -> anyhow::Result<Self> {
        #[derive(Deserialize)]
        struct File {
            project_id: String,
            client_email: String,
            token_uri: String,
            private_key: String,
            private_key_id: Option<String>,
        }
        let file: File = serde_json::from_str(json).context("it is not the JSON key file of a service account")?;
        web_url(&file.token_uri).map_err(|cause| anyhow::anyhow!("its token_uri is refused: {cause}"))?;

        let read = || {
            let key = EncodingKey::from_rsa_pem(file.private_key.as_bytes())?;
            let File { project_id: project, client_email: email, token_uri, private_key_id: key_id, .. } = file;
            let account = Self { project, email, token_uri, key, key_id };
            account.assertion(Time::EPOCH).map(|_| account)
        };
        read().context("its private_key is not an RSA key in PEM")
    }

    fn assertion(&self, now: Time) -> jsonwebtoken::errors::Result<String> {
        let [issued, expiry] = [now, now + USUAL_LIFE].map(|time| time.timestamp().as_second());
        let claims = json!({ "iss": self.email, "scope": SCOPE, "aud": self.token_uri, "iat": issued, "exp": expiry });
        jsonwebtoken::encode(&Header { kid: self.key_id.clone(), ..Header::new(Algorithm::RS256) }, &claims, &self.key)
    }

    /// Gives the token and its life. The error is the cause.
    async fn sign_in(&self, provider: &Provider, now: Time) -> Result<(String, Duration), String> {
        let assertion = self.assertion(now).map_err(|error| format!("cannot sign: {error}"))?;
        let ask = async {
            let request = provider.outbound.request(Method::POST, &self.token_uri)?;
            provider.ask(request.form(&[("grant_type", GRANT_TYPE), ("assertion", &assertion)])).await
        };
        let answer = ask.await.map_err(|error| format!("its token_uri gives no answer: {error}"))?;

        let token = answer.text_at("/access_token");
        if !answer.status.is_success() || token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            let said = [answer.text_at("/error"), answer.text_at("/error_description")].join(" ");
            return Err(quote(
                format!("its token_uri gives no token: HTTP {} {said}", answer.status.as_u16()).as_bytes(),
            ));
        }
        let life = answer.json["expires_in"].as_u64().map_or(USUAL_LIFE, Duration::from_secs);
        Ok((token.to_owned(), life.min(USUAL_LIFE)))
    }
}

/// One request at a time asks for the next.
#[derive(Default)]
pub struct AccessTokens(Mutex<Option<Latest>>);

struct Latest {
    token: Result<String, String>,
    /// When to ask again.
    until: Time,
    /// When the token stops working.
    ends: Time,
}

impl AccessTokens {
    /// It is renewed when three quarters of its life have passed. The error is the cause.
    pub async fn current(&self, account: &ServiceAccount, provider: &Provider) -> Result<String, String> {
        let mut latest = self.0.lock().await;
        let now = Time::now();
        if let Some(Latest { token, .. }) = latest.as_ref().filter(|latest| now < latest.until) {
            return token.clone();
        }
        let granted = account.sign_in(provider, now).await;
        let answered = Time::now();
        let next = match (granted, latest.take().filter(|earlier| answered < earlier.ends)) {
            (Ok((token, life)), _) => Latest { token: Ok(token), until: now + life * 3 / 4, ends: now + life },
            (Err(cause), Some(working)) => {
                tracing::warn!(cause, "FCM's access token was not renewed, and still works for a while");
                Latest { until: working.ends.min(answered + NEXT_RENEWAL_IN), ..working }
            }
            (Err(cause), None) => Latest { token: Err(cause), until: answered + FAILURE_STANDS_FOR, ends: Time::EPOCH },
        };
        latest.insert(next).token.clone()
    }

    /// For one that was refused before its time.
    pub async fn forget(&self, refused: &str) {
        self.0.lock().await.take_if(|latest| latest.token.as_deref() == Ok(refused));
    }
}

//! Whether phones and outside services can reach the service and its operator.

use reqwest::Method;
use serde::Deserialize;
use tokio::net::TcpStream;
use url::Url;

use super::finding::{Finding, Grade, Subject};
use crate::delivery::channel::push::{is_reachable, public_key_of};
use crate::node::settings::Settings;
use crate::outbound::{Outbound, SendError};
use crate::profile::address::names_private_host;

const PUBLIC_URL: Subject = Subject("Public URL");
const CONTACT: Subject = Subject("Contact");

/// It is this installation's if it gives the key that is in the database.
pub async fn public_url(settings: &Settings, vapid_key: Option<&str>) -> anyhow::Result<Finding> {
    let url = &settings.public_url;
    if !url.starts_with("https://") {
        let grade = if is_a_trial(settings) { Grade::Doubtful } else { Grade::Bad };
        let text = format!("{url} is not HTTPS, so no phone's browser can get pushes");
        return Ok(PUBLIC_URL.is(
            grade,
            text,
            "put a reverse proxy in front, and set --public-url to its https:// address",
        ));
    }

    let own_key = vapid_key.and_then(|key| public_key_of(key).ok());
    Ok(match key_at(&settings.own_outbound()?, url).await {
        Ok(key) if Some(&key) != own_key.as_ref() => {
            let text = format!("{url} leads to another installation than that of --database");
            PUBLIC_URL.is(Grade::Bad, text, "give this command the service's own --database, or mend --public-url")
        }
        Ok(_) if !settings.access.is_behind_proxy => {
            let text = format!("{url} leads to this installation, but all its visitors share one sign-up limit");
            PUBLIC_URL.is(Grade::Doubtful, text, "set --behind-proxy")
        }
        Ok(_) => PUBLIC_URL.good(format!("{url} leads to this installation")),
        Err(cause) if TcpStream::connect(&settings.address).await.is_ok() => {
            let text = format!("{url} does not lead to the service on {}: {cause}", settings.address);
            PUBLIC_URL.is(
                Grade::Bad,
                text,
                "check --public-url, its name in DNS, the reverse proxy and its certificate",
            )
        }
        Err(cause) => {
            let text = format!("{url} does not lead to a service ({cause}), and none runs on {}", settings.address);
            PUBLIC_URL.is(Grade::Doubtful, text, "start the service, and check again")
        }
    })
}

pub fn contact(settings: &Settings) -> Finding {
    let contact = &settings.contact;
    if is_reachable(contact) {
        return CONTACT.good(format!("push services and publishers are given {contact}"));
    }
    let grade = if is_a_trial(settings) { Grade::Doubtful } else { Grade::Bad };
    let text = format!("{contact} cannot exist, and Apple is likely to refuse pushes that name it");
    CONTACT.is(grade, text, "set --contact to mailto: and an address that you read")
}

/// Nobody outside can depend on it.
fn is_a_trial(settings: &Settings) -> bool {
    Url::parse(&settings.public_url).is_ok_and(|url| names_private_host(&url))
}

/// The error is the cause.
async fn key_at(outbound: &Outbound, url: &str) -> Result<String, String> {
    #[derive(Deserialize)]
    struct Answer {
        key: String,
    }
    let ask = async { outbound.send(outbound.request(Method::GET, &format!("{url}/v1/vapid-key"))?).await };
    let response = ask.await.map_err(|error: SendError| error.to_string())?;
    let status = response.status();
    response.json().await.map(|Answer { key }| key).map_err(|_| format!("something else answers, with HTTP {status}"))
}

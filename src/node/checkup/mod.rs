//! Checks a node's settings against the real things that they name. It stores nothing, and sends nothing to anyone.

mod channels;
mod finding;
mod site;

pub use finding::{Finding, Grade, Subject};

use super::settings::Settings;
use crate::store::inspection::{Inspection, inspect};

const DATABASE: Subject = Subject("Database");
const NATS: Subject = Subject("NATS");

pub async fn run(settings: &Settings) -> anyhow::Result<Vec<Finding>> {
    let own = async {
        let (database, vapid_key) = database(settings).await;
        let public_url = site::public_url(settings, vapid_key.as_deref()).await?;
        anyhow::Ok([database, public_url, site::contact(settings)])
    };
    let (own, nats, channels) = tokio::join!(own, nats(settings), channels::all(settings));
    Ok(own?.into_iter().chain(nats).chain(channels?).collect())
}

/// With the installation's private key, if it has one yet.
async fn database(settings: &Settings) -> (Finding, Option<String>) {
    match inspect(&settings.database, settings.database_timeout).await {
        Ok(Inspection::Unused) => (DATABASE.good("it can be written, and is unused; the first start sets it up"), None),
        Ok(Inspection::InUse { missing_migrations: 0, vapid_key }) => {
            (DATABASE.good("it can be written, and is up to date"), vapid_key)
        }
        Ok(Inspection::InUse { vapid_key, .. }) => {
            let advice = "back it up, and stop all nodes of that release before you start this one";
            (
                DATABASE.is(Grade::Doubtful, "it is an earlier release's, and the next start migrates it", advice),
                vapid_key,
            )
        }
        Err(error) => {
            let advice = "check --database, and that the service's user may write there";
            (DATABASE.is(Grade::Bad, causes(&error), advice), None)
        }
    }
}

async fn nats(settings: &Settings) -> Option<Finding> {
    let trial = settings.nats.as_ref()?.try_out().await.map_err(|error| causes(&error));
    Some(NATS.tried(trial, "it takes the login, and has JetStream", "check --nats, and that the server runs with -js"))
}

/// Some errors repeat their causes.
fn causes(error: &anyhow::Error) -> String {
    let mut text = error.to_string();
    for cause in error.chain().map(ToString::to_string) {
        if !text.contains(&cause) {
            text.extend([": ", &cause]);
        }
    }
    text
}

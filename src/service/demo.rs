//! `serve --demo`: sample sources that change by themselves, and a subscriber with the example profiles.

use std::sync::Arc;
use std::time::Duration;

use include_dir::{Dir, include_dir};
use jiff::Timestamp;

use super::{Result, Service, recover};
use crate::format::card::Card;
use crate::ingest::{Received, SourceName};
use crate::model::{DocumentId, Grant, Page, SubscriberId, Time};
use crate::store::Setting;
use crate::store::documents::DocumentKind;
use crate::store::sources::SourceSettings;

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/profiles");

const SOURCES: [(&str, &str); 3] =
    [("alerts", "Weather alerts (sample)"), ("courses", "Course catalogue (sample)"), ("news", "Town news (sample)")];
const FIRST_PAUSE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_secs(10);

/// An event, its severity and its advice.
const HAZARDS: [(&str, &str, &str); 4] = [
    ("Flood Warning", "Severe", "Move to higher ground, and do not drive through water."),
    ("Wind Advisory", "Minor", "Tie down loose objects outdoors."),
    ("Heat Warning", "Moderate", "Drink water, and stay in the shade."),
    ("Flood Warning", "Moderate", "Keep away from river banks."),
];
const AREAS: [(&str, &str); 3] = [
    ("River County", "29.5,-95.8 29.5,-95.0 30.2,-95.0 30.2,-95.8 29.5,-95.8"),
    ("Hill County", "30.2,-95.8 30.2,-95.0 30.9,-95.0 30.9,-95.8 30.2,-95.8"),
    ("Coast County", "28.8,-95.8 28.8,-95.0 29.5,-95.0 29.5,-95.8 28.8,-95.8"),
];
/// A category, a title and a description.
const STORIES: [(&str, &str, &str); 7] = [
    (
        "Transit",
        "Bus 11 is diverted at the market",
        "Road works close the square until Friday. The stop moves to Mill Street.",
    ),
    (
        "Culture",
        "The library stays open until nine",
        "Evening hours return on weekdays, with a reading room for students.",
    ),
    ("Transit", "Night trams return at weekends", "Lines 2 and 5 run every half hour until three."),
    ("Weather", "River path reopens after the flood", "Crews have cleared the silt between the two bridges."),
    ("Transit", "More buses on line 11 at rush hour", "A bus now comes every six minutes from seven to nine."),
    ("Sport", "The open-air pool opens early", "Warm weather brings the season forward by two weeks."),
    ("Culture", "Free concert in the park on Sunday", "The town band plays at four, whatever the weather."),
];

fn sample(name: &str) -> &'static str {
    EXAMPLES.get_file(format!("samples/{name}.xml")).and_then(|file| file.contents_utf8()).unwrap_or_default()
}

/// Replaces the text of the first element of each name.
fn filled(xml: &str, values: &[(&str, &str)]) -> String {
    values.iter().fold(xml.to_owned(), |xml, (name, value)| {
        let parts = xml
            .split_once(&format!("<{name}>"))
            .and_then(|(before, rest)| Some((before, rest.split_once(&format!("</{name}>"))?.1)));
        parts.map_or_else(|| xml.clone(), |(before, after)| format!("{before}<{name}>{value}</{name}>{after}"))
    })
}

/// The document of a source at some turn. Each differs from the one before it.
fn document(source: &str, turn: usize, now: Timestamp) -> (DocumentKind, String) {
    match source {
        "alerts" => {
            let ((event, severity, advice), (area, polygon)) =
                (HAZARDS[turn % HAZARDS.len()], AREAS[turn % AREAS.len()]);
            let (id, sent, headline) = (
                format!("sample-{}-{turn}", now.as_second()),
                format!("{now:.0}"),
                format!("{event} for {area} (sample {turn})"),
            );
            let values = [
                ("identifier", &*id),
                ("sent", &sent),
                ("event", event),
                ("severity", severity),
                ("headline", &headline),
                ("instruction", advice),
                ("areaDesc", area),
                ("polygon", polygon),
            ];
            (DocumentKind::EVENT, filled(sample("alert"), &values))
        }
        "courses" => (DocumentKind::Version, filled(sample("courses"), &[("room", &format!("B{}", 100 + turn % 40))])),
        _ => {
            let (head, _) = sample("news").split_once("<item>").unwrap_or_default();
            let item = |number: usize| {
                let (category, title, text) = STORIES[number % STORIES.len()];
                format!(
                    "<item><title>{title}</title><link>https://news.example/{number}</link><guid>sample-{number}</guid><category>{category}</category><description>{text}</description></item>\n"
                )
            };
            (
                DocumentKind::Version,
                format!("{head}{}</channel></rss>", (turn..turn + STORIES.len()).rev().map(item).collect::<String>()),
            )
        }
    }
}

async fn publish(service: &Service, source: &str, turn: usize) -> Result<DocumentId> {
    let (kind, xml) = document(source, turn, Timestamp::now());
    Ok(service
        .parts
        .publishing
        .publish(&SourceName::parse(source)?, &kind, Received { bytes: xml.into_bytes(), charset: None })
        .await?
        .id)
}

/// Sets the demo up, unless an earlier start did, and gives a token of its subscriber.
pub async fn start(service: &Arc<Service>) -> anyhow::Result<String> {
    for (name, title) in SOURCES {
        let known = service.store.read().await?.source(name).await?;
        match known {
            Some(source) => anyhow::ensure!(
                source.settings.title.as_deref() == Some(title),
                "--demo would publish samples to your own source \"{name}\"; give it a --database of its own"
            ),
            None => {
                service
                    .parts
                    .sources
                    .declare(
                        &SourceName::parse(name)?,
                        &SourceSettings { title: Some(title.into()), ..SourceSettings::default() },
                    )
                    .await?;
                for turn in 0..if name == "alerts" { 12 } else { 1 } {
                    publish(service, name, turn).await?;
                }
            }
        }
    }
    let (subscriber, token) = subscriber(service).await?;
    service.tasks.spawn(keep_publishing(Arc::clone(service), subscriber));
    Ok(token)
}

async fn subscriber(service: &Service) -> Result<(SubscriberId, String)> {
    let mut conn = service.store.write().await?;
    let known = conn.setting(Setting::DemoSubscriber).await?.and_then(|id| id.parse().ok());
    if let Some(subscriber) = conn.subscriber(known.unwrap_or_default()).await? {
        let issued = conn.issue_token(&Grant::Subscriber(subscriber.id), "demo", Time::now()).await?;
        conn.commit().await?;
        return Ok((subscriber.id, issued.token));
    }
    drop(conn);
    let crate::accounts::SignedUp { id, token } = service.parts.subscribers.sign_up(&[]).await?;
    for file in EXAMPLES.files() {
        service
            .parts
            .profiles
            .create(id, &mut service.parts.drafts.read(file.contents().to_vec(), None).await?)
            .await?;
    }
    let mut conn = service.store.write().await?;
    conn.set_setting(Setting::DemoSubscriber, &id.to_string()).await?;
    conn.commit().await?;
    Ok((id, token))
}

async fn keep_publishing(service: Arc<Service>, subscriber: SubscriberId) {
    tokio::time::sleep(FIRST_PAUSE).await;
    for step in 0.. {
        let (source, turn) = (SOURCES[step % SOURCES.len()].0, 12 + step / SOURCES.len());
        let show = async {
            let id = publish(&service, source, turn).await?;
            service.parts.progress.await_results(id).await?;
            for item in service
                .store
                .read()
                .await?
                .inbox(subscriber, None, Page::first(10))
                .await?
                .into_iter()
                .filter(|item| item.content.document == id)
            {
                let text =
                    item.content.fragments.first().map(|fragment| Card::of(fragment).brief()).unwrap_or_default();
                tracing::info!("demo: news for \"{}\": {text}", item.name.unwrap_or_default());
            }
            Result::Ok(())
        };
        recover("publishing a sample", show.await).await;
        tokio::time::sleep(PAUSE).await;
    }
}

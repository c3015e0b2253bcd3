//! The demo's profiles and documents, made from the files in `profiles/`.

use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use jiff::Timestamp;

use crate::ingest::DocumentKind;

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/profiles");

pub struct SampleSource {
    pub name: &'static str,
    pub title: &'static str,
    pub kind: DocumentKind,
    /// How many documents it starts with.
    pub first_documents: usize,
    /// By number. Each differs from the one before it.
    pub document: fn(usize) -> String,
}

pub static SOURCES: [SampleSource; 3] = [
    SampleSource {
        name: "alerts",
        title: "Weather alerts (sample)",
        kind: DocumentKind::EVENT,
        first_documents: HAZARDS.len() * AREAS.len() * STAGES.len(),
        document: alert,
    },
    SampleSource {
        name: "courses",
        title: "Course catalogue (sample)",
        kind: DocumentKind::Version,
        first_documents: 1,
        document: courses,
    },
    SampleSource {
        name: "news",
        title: "Town news (sample)",
        kind: DocumentKind::Version,
        first_documents: 1,
        document: news,
    },
];

struct Hazard {
    event: &'static str,
    severity: &'static str,
    advice: &'static str,
}

const HAZARDS: [Hazard; 4] = [
    Hazard {
        event: "Flood Warning",
        severity: "Severe",
        advice: "Move to higher ground, and do not drive through water.",
    },
    Hazard { event: "Wind Advisory", severity: "Minor", advice: "Tie down loose objects outdoors." },
    Hazard { event: "Heat Warning", severity: "Moderate", advice: "Drink water, and stay in the shade." },
    Hazard { event: "Flood Warning", severity: "Moderate", advice: "Keep away from river banks." },
];

struct Stage {
    message_type: &'static str,
    urgency: &'static str,
    until: &'static str,
}

const STAGES: [Stage; 3] = [
    Stage { message_type: "Alert", urgency: "Expected", until: "until noon" },
    Stage { message_type: "Update", urgency: "Expected", until: "until the evening" },
    Stage { message_type: "Update", urgency: "Past", until: "is over" },
];

struct Area {
    name: &'static str,
    polygon: &'static str,
}

const AREAS: [Area; 3] = [
    Area { name: "River County", polygon: "29.5,-95.8 29.5,-95.0 30.2,-95.0 30.2,-95.8 29.5,-95.8" },
    Area { name: "Hill County", polygon: "30.2,-95.8 30.2,-95.0 30.9,-95.0 30.9,-95.8 30.2,-95.8" },
    Area { name: "Coast County", polygon: "28.8,-95.8 28.8,-95.0 29.5,-95.0 29.5,-95.8 28.8,-95.8" },
];

struct Story {
    category: &'static str,
    title: &'static str,
    text: &'static str,
}

const STORIES: [Story; 7] = [
    Story {
        category: "Transit",
        title: "Bus 11 is diverted at the market",
        text: "Road works close the square until Friday. The stop moves to Mill Street.",
    },
    Story {
        category: "Culture",
        title: "The library stays open until nine",
        text: "Evening hours return on weekdays, with a reading room for students.",
    },
    Story {
        category: "Transit",
        title: "Night trams return at weekends",
        text: "Lines 2 and 5 run every half hour until three.",
    },
    Story {
        category: "Weather",
        title: "River path reopens after the flood",
        text: "Crews have cleared the silt between the two bridges.",
    },
    Story {
        category: "Transit",
        title: "More buses on line 11 at rush hour",
        text: "A bus now comes every six minutes from seven to nine.",
    },
    Story {
        category: "Sport",
        title: "The open-air pool opens early",
        text: "Warm weather brings the season forward by two weeks.",
    },
    Story {
        category: "Culture",
        title: "Free concert in the park on Sunday",
        text: "The town band plays at four, whatever the weather.",
    },
];

pub fn profiles() -> impl Iterator<Item = &'static [u8]> {
    EXAMPLES.files().map(|file| file.contents())
}

fn sample(name: &str) -> &'static str {
    EXAMPLES.get_file(format!("samples/{name}.xml")).and_then(|file| file.contents_utf8()).unwrap_or_default()
}

/// Replaces the text of the first element of this name.
fn set_text(xml: &mut String, name: &str, text: &str) {
    let start_tag = format!("<{name}>");
    if let Some(start) = xml.find(&start_tag).map(|at| at + start_tag.len())
        && let Some(length) = xml[start..].find(&format!("</{name}>"))
    {
        xml.replace_range(start..start + length, text);
    }
}

/// Each alert is followed by its update and its end.
fn alert(number: usize) -> String {
    static STARTED: LazyLock<Timestamp> = LazyLock::new(Timestamp::now);
    let identifier = |number: usize| format!("sample-{}-{number}", STARTED.as_millisecond());
    let thread = number / STAGES.len();
    let stage = &STAGES[number % STAGES.len()];
    let hazard = &HAZARDS[thread % HAZARDS.len()];
    let area = &AREAS[thread % AREAS.len()];

    let mut xml = sample("alert").to_owned();
    set_text(&mut xml, "identifier", &identifier(number));
    set_text(&mut xml, "sent", &format!("{:.0}", Timestamp::now()));
    set_text(&mut xml, "msgType", stage.message_type);
    set_text(&mut xml, "event", hazard.event);
    set_text(&mut xml, "urgency", stage.urgency);
    set_text(&mut xml, "severity", hazard.severity);
    set_text(&mut xml, "headline", &format!("{} for {} {} (sample)", hazard.event, area.name, stage.until));
    set_text(&mut xml, "instruction", hazard.advice);
    set_text(&mut xml, "areaDesc", area.name);
    set_text(&mut xml, "polygon", area.polygon);

    let earlier: Vec<_> = (thread * STAGES.len()..number).map(identifier).collect();
    if !earlier.is_empty() {
        xml = xml.replacen("<info>", &format!("<references>{}</references><info>", earlier.join(" ")), 1);
    }
    xml
}

fn courses(number: usize) -> String {
    let mut xml = sample("courses").to_owned();
    set_text(&mut xml, "room", &format!("B{}", 100 + number % 40));
    xml
}

fn news(number: usize) -> String {
    let (head, _) = sample("news").split_once("<item>").unwrap_or_default();
    let items: String = (number..number + STORIES.len()).rev().map(news_item).collect();
    format!("{head}{items}</channel></rss>")
}

fn news_item(number: usize) -> String {
    let Story { category, title, text } = STORIES[number % STORIES.len()];
    format!(
        "<item><title>{title}</title><link>https://news.example/{number}</link><guid>sample-{number}</guid>\
         <category>{category}</category><description>{text}</description></item>\n"
    )
}

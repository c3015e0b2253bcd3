//! Feeds of each kind that has recipes, each of a few hundred kilobytes, and the values that people follow in them.

use fastrand::Rng;

pub const EVENTS: [&str; 12] = [
    "Flood Warning",
    "Flood Watch",
    "Flood Advisory",
    "Wind Advisory",
    "Gale Warning",
    "Heat Advisory",
    "Winter Storm Warning",
    "Tornado Warning",
    "Dense Fog Advisory",
    "Red Flag Warning",
    "Frost Advisory",
    "Test Message",
];
pub const SEVERITIES: [&str; 4] = ["Minor", "Moderate", "Severe", "Extreme"];
/// The feeds draw their rare words, areas and lines from so many, and profiles from thirty times as many.
const NAMES_IN_FEEDS: usize = 1500;
const CAP: &str = "urn:oasis:names:tc:emergency:cap:1.2";
const ATOM: &str = "http://www.w3.org/2005/Atom";

fn name(mut number: usize) -> String {
    let mut name = String::new();
    for _ in 0..4 {
        name.extend([b"bdfgklmnprst"[number % 12], b"aeiou"[number / 12 % 5]].map(char::from));
        number /= 60;
    }
    name
}

/// Mostly one that no feed has now, as in life.
pub fn followed_name(rng: &mut Rng) -> String {
    name(rng.usize(..30 * NAMES_IN_FEEDS))
}

fn names(rng: &mut Rng, count: usize, separator: &str) -> String {
    (0..count).map(|_| name(rng.usize(..NAMES_IN_FEEDS))).collect::<Vec<_>>().join(separator)
}

/// Of words that nobody follows.
fn prose(rng: &mut Rng, words: usize) -> String {
    let word = |_| (0..rng.usize(2..8)).map(|_| rng.lowercase()).collect::<String>();
    (0..words).map(word).collect::<Vec<_>>().join(" ")
}

pub fn place(rng: &mut Rng) -> (f64, f64) {
    let degrees = |number: f64| (number * 1000.0).round() / 1000.0;
    (degrees(25.0 + 24.0 * rng.f64()), degrees(-124.0 + 56.0 * rng.f64()))
}

/// One in five is where the followers are.
fn epicentre(rng: &mut Rng) -> (f64, f64) {
    let (lat, lon) = place(rng);
    if rng.usize(..5) == 0 { (lat, lon) } else { (-lat, -lon) }
}

fn magnitude(rng: &mut Rng) -> String {
    format!("{:.1}", 2.5 - rng.f64().max(0.001).ln() * 0.7)
}

fn polygon(rng: &mut Rng) -> String {
    let (lat, lon) = place(rng);
    let corner = |index| {
        let (north, east) = (f64::from(index % 12) * std::f64::consts::TAU / 12.0).sin_cos();
        format!("{:.3},{:.3}", lat + 0.2 * north, lon + 0.2 * east)
    };
    (0..=12).map(corner).collect::<Vec<_>>().join(" ")
}

fn records(count: usize, mut record: impl FnMut(&mut Rng, usize) -> String) -> String {
    let mut rng = Rng::with_seed(1);
    (0..count).map(|number| record(&mut rng, number) + "\n").collect()
}

fn entry(rng: &mut Rng, number: usize, title: &str, fields: &str) -> String {
    let summary = format!("{} {}", prose(rng, 120), names(rng, 3, " "));
    let day = number % 28 + 1;
    format!(
        "<entry><id>urn:{number}</id><link rel='alternate' href='https://example.org/{number}'/><title>{title}</title>\
         <updated>2026-02-{day:02}T12:00:00Z</updated><summary>{summary}</summary>{fields}</entry>"
    )
}

pub fn alert_index() -> String {
    let entries = records(160, |rng, number| {
        let (event, severity) = (rng.choice(EVENTS).unwrap(), rng.choice(SEVERITIES).unwrap());
        let (areas, polygon) = (names(rng, 5, "; "), polygon(rng));
        let fields = format!(
            "<cap:event>{event}</cap:event><cap:status>Actual</cap:status><cap:msgType>Alert</cap:msgType>\
             <cap:urgency>Expected</cap:urgency><cap:severity>{severity}</cap:severity>\
             <cap:areaDesc>{areas}</cap:areaDesc><cap:polygon>{polygon}</cap:polygon>"
        );
        entry(rng, number, event, &fields)
    });
    format!("<feed xmlns='{ATOM}' xmlns:cap='{CAP}'>{entries}</feed>")
}

pub fn alert() -> String {
    let infos = records(60, |rng, _| {
        let area =
            |_| format!("<area><areaDesc>{}</areaDesc><polygon>{}</polygon></area>", names(rng, 1, ""), polygon(rng));
        let areas: String = (0..4).map(area).collect();
        let (event, severity) = (rng.choice(EVENTS).unwrap(), rng.choice(SEVERITIES).unwrap());
        let (headline, description) = (names(rng, 5, " "), prose(rng, 400));
        format!(
            "<info><language>en</language><event>{event}</event><severity>{severity}</severity>\
             <headline>{headline}</headline><description>{description}</description>{areas}</info>"
        )
    });
    format!(
        "<alert xmlns='{CAP}'><identifier>1</identifier><status>Actual</status><msgType>Alert</msgType>{infos}</alert>"
    )
}

pub fn news() -> String {
    let entries = records(250, |rng, number| {
        let title = format!("{} {}", prose(rng, 6), names(rng, 2, " "));
        entry(rng, number, &title, "")
    });
    format!("<feed xmlns='{ATOM}'>{entries}</feed>")
}

pub fn quake_feed() -> String {
    let entries = records(300, |rng, number| {
        let ((lat, lon), magnitude) = (epicentre(rng), magnitude(rng));
        let title = format!("M {magnitude} - near {}", names(rng, 1, ""));
        let fields = format!("<georss:point>{lat} {lon}</georss:point><depth>{}</depth>", rng.u8(..));
        entry(rng, number, &title, &fields)
    });
    format!("<feed xmlns='{ATOM}' xmlns:georss='http://www.georss.org/georss'>{entries}</feed>")
}

pub fn quakeml() -> String {
    let events = records(300, |rng, number| {
        let ((lat, lon), magnitude, region) = (epicentre(rng), magnitude(rng), names(rng, 2, " "));
        format!(
            "<event publicID='e{number}'><type>earthquake</type><description><text>{region}</text></description>\
             <comment><text>{}</text></comment><preferredOriginID>o{number}</preferredOriginID>\
             <origin publicID='o{number}'><time><value>2026-02-01T12:00:00Z</value></time>\
             <latitude><value>{lat}</value></latitude><longitude><value>{lon}</value></longitude></origin>\
             <magnitude publicID='m{number}'><mag><value>{magnitude}</value></mag></magnitude></event>",
            prose(rng, 80)
        )
    });
    format!("<quakeml><eventParameters>{events}</eventParameters></quakeml>")
}

pub fn situations() -> String {
    let situations = records(250, |rng, number| {
        let line = |_| format!("<AffectedLine><LineRef>NET:Line:{}</LineRef></AffectedLine>", names(rng, 1, ""));
        let lines: String = (0..3).map(line).collect();
        format!(
            "<PtSituationElement><SituationNumber>{number}</SituationNumber><Progress>open</Progress>\
             <Summary>{}</Summary><Description>{}</Description>\
             <Affects><Networks><AffectedNetwork>{lines}</AffectedNetwork></Networks></Affects></PtSituationElement>",
            names(rng, 3, " "),
            prose(rng, 100)
        )
    });
    format!("<Siri><SituationExchangeDelivery><Situations>{situations}</Situations></SituationExchangeDelivery></Siri>")
}

pub fn station(rng: &mut Rng) -> String {
    name(rng.usize(..NAMES_IN_FEEDS))
}

/// Levels lie between 0 and 3.
pub fn gauges() -> String {
    let stations = records(NAMES_IN_FEEDS, |rng, number| {
        let level = 3.0 * rng.f64();
        format!(
            "<station><name>{}</name><level>{level:.2}</level><note>{}</note></station>",
            name(number),
            prose(rng, 20)
        )
    });
    format!("<stations>{stations}</stations>")
}

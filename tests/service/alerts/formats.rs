//! Threads in the formats other than a bare CAP alert.

use super::messages::{from_now, vtec};
use super::{NOTHING, Person};
use crate::support::api::push_to;
use crate::support::peer::Peer;
use crate::support::tidings::Tidings;

#[test]
fn an_index_ends_an_entry_by_a_later_one_and_never_by_dropping_it() {
    let tidings = Tidings::start(&[]);
    let mut me = Person::following(&tidings, "//entry/title", "");
    let entry = |id: u32, action, event| {
        let fields = format!("<severity>Severe</severity><msgType>Alert</msgType>{}", vtec(action, event));
        format!(
            "<entry><id>{id}</id><updated>2026-01-0{id}T00:00:00Z</updated><title>{event} {id}</title>{fields}</entry>"
        )
    };
    let index = |entries: &[&str]| tidings.admin().version("s", &format!("<feed>{}</feed>", entries.concat()));
    let (flood, wind) = (entry(1, "NEW", "FL.W"), entry(2, "NEW", "HW.W"));

    index(&[&wind, &flood]);
    assert_eq!(me.told(), ["new HW.W 2", "new FL.W 1"]);
    index(&[]);
    index(&[&wind, &flood]);
    assert_eq!(me.told(), NOTHING);
    index(&[&entry(3, "CAN", "FL.W"), &flood]);
    assert_eq!(me.told(), ["end Cancelled: FL.W 1"]);
}

#[test]
fn a_situation_ignores_a_lower_version_and_closes_without_a_higher_one() {
    let tidings = Tidings::start(&[]);
    let mut me = Person::following(&tidings, "//Summary", "");
    for (version, progress, summary) in
        [(1, "draft", "Maybe"), (3, "open", "No trams"), (2, "open", "Late trams"), (3, "closed", "Over")]
    {
        let fields = format!("<Version>{version}</Version><Progress>{progress}</Progress><Summary>{summary}</Summary>");
        tidings.admin().event(
            "s",
            &format!(
                "<Siri><PtSituationElement><SituationNumber>7</SituationNumber>{fields}</PtSituationElement></Siri>"
            ),
        );
    }
    assert_eq!(me.told(), ["new No trams", "end Ended: No trams"]);
}

#[test]
fn one_record_of_a_road_situation_ends_without_the_others() {
    let tidings = Tidings::start(&[]);
    let mut me = Person::following(&tidings, "//comment", "");
    let record = |id, more| format!("<situationRecord id='{id}'><comment>{id}</comment>{more}</situationRecord>");
    let send = |version, records: &[String]| {
        tidings.admin().version(
            "s",
            &format!("<payload><situation id='s' version='{version}'>{}</situation></payload>", records.concat()),
        )
    };
    let end = "<management><lifeCycleManagement><end>true</end></lifeCycleManagement></management>";
    send(1, &[record("Crash", ""), record("Detour", "")]);
    send(2, &[record("Crash", ""), record("Detour", ""), record("Unheard", end)]);
    send(3, &[record("Crash", end), record("Detour", "")]);
    send(4, &[record("Other", end)]);
    assert_eq!(me.told(), ["new Crash", "new Detour", "end Ended: Crash"]);
}

#[test]
fn a_news_item_waits_for_its_embargo_and_is_corrected_and_killed() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let mut me = Person::following(&tidings, "//headline", &push_to(&format!("ntfy:{}", peer.at("/topic"))));
    let send = |guid, version, meta: &str, headline| {
        let item = format!("<itemMeta>{meta}</itemMeta><contentMeta><headline>{headline}</headline></contentMeta>");
        tidings.admin().event("s", &format!("<newsItem guid='{guid}' version='{version}'>{item}</newsItem>"));
    };
    send("a", 1, "", "Mayor wins");
    send("a", 2, "", "Mayor leads");
    send("a", 3, "<pubStatus qcode='stat:canceled'/>", "");
    assert_eq!(me.told(), ["new Mayor wins", "update Mayor leads", "end Cancelled: Mayor leads"]);

    let embargo = from_now(4);
    send("b", 1, &format!("<embargoed>{embargo}</embargoed>"), "Prize");
    assert_eq!(peer.await_requests("/", 4)[3].json()["message"], "Prize");
    assert!(jiff::Timestamp::now() >= embargo.parse().unwrap());
}

#[test]
fn a_tombstone_withdraws_an_entry_unless_that_was_updated_later() {
    let tidings = Tidings::start(&[]);
    let mut me = Person::following(&tidings, "//entry/title", "");
    let entry =
        |id, day| format!("<entry><id>{id}</id><title>{id}</title><updated>2026-01-0{day}T00:00:00Z</updated></entry>");
    let tombstone = |id| {
        format!(
            "<at:deleted-entry xmlns:at='http://purl.org/atompub/tombstones/1.0' \
             ref='{id}' when='2026-01-02T00:00:00Z'/>"
        )
    };
    tidings.admin().version("s", &format!("<feed>{}{}</feed>", entry("Wrong", 1), entry("Restored", 3)));
    tidings
        .admin()
        .version("s", &format!("<feed>{}{}{}</feed>", tombstone("Wrong"), tombstone("Restored"), entry("Restored", 3)));
    assert_eq!(me.told(), ["new Wrong", "new Restored", "end Cancelled: Wrong"]);
}

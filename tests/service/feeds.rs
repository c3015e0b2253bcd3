//! Which entries of a feed are news, and how they read.

use serde_json::json;

use crate::alerts::{NOTHING, Person};
use crate::backup::{export, import};
use crate::support::tidings::{Database, Tidings};

const WHOLE_ITEMS: &str = "WHERE <item><title>$t</><guid>$g</></> IN 's' CONSTRUCT <n id=$g>$t</>";

fn remembering(arguments: &[&str]) -> Tidings {
    let tidings = Tidings::start(arguments);
    for source in ["s", "t"] {
        tidings.admin().send("PUT", &format!("/v1/admin/sources/{source}"), json!({ "remember": true })).is(201);
    }
    tidings
}

fn item(id: &str, title: &str, link: &str) -> String {
    format!("<item><guid>{id}</guid><title>{title}</title><link>{link}</link></item>")
}

fn dated(title: &str, date: &str) -> String {
    item(title, title, title).replace("</item>", &format!("<pubDate>{date} 00:00:00 GMT</pubDate></item>"))
}

fn publish(tidings: &Tidings, source: &str, items: &[&str]) {
    tidings.admin().version(source, &format!("<rss><channel>{}</channel></rss>", items.concat()));
}

#[test]
fn an_item_that_returns_changes_its_id_or_moves_to_https_is_no_news() {
    let tidings = remembering(&[]);
    publish(&tidings, "s", &[&item("1", "One", "http://a.example/1")]);
    let mut me = Person::following(&tidings, WHOLE_ITEMS, "");
    publish(&tidings, "s", &[]);
    publish(&tidings, "s", &[&item("1", "One", "http://a.example/1")]);
    publish(&tidings, "s", &[&item("new-1", "One", "https://a.example/1?utm_source=rss")]);
    assert_eq!(me.told(), NOTHING);

    publish(&tidings, "s", &[&item("new-1", "Two", "https://a.example/2")]);
    assert_eq!(me.told(), ["new Two"], "an id alone does not make two entries one");
}

#[test]
fn once_per_item_an_edit_is_news_only_if_the_item_begins_to_match() {
    let tidings = remembering(&[]);
    let floods = WHOLE_ITEMS.replace("'s'", "'s', contains($t, 'flood')");
    let [mut once, mut always] = ["<OncePerItem/>", ""].map(|mode| Person::following(&tidings, &floods, mode));
    for title in ["Rain", "A flood", "A big flood", "", "The flood"] {
        let entry = if title.is_empty() { String::new() } else { item("1", title, "https://a.example/1") };
        publish(&tidings, "s", &[&entry]);
    }
    assert_eq!(once.told(), ["new A flood"]);
    assert_eq!(always.told(), ["new A flood", "new A big flood", "new The flood"]);
}

#[test]
fn an_entry_older_than_the_retention_and_all_before_it_is_no_news() {
    let tidings = remembering(&[]);
    let known = dated("Known", "01 Jan 2020");
    publish(&tidings, "s", &[&known]);
    let mut me = Person::following(&tidings, WHOLE_ITEMS, "");
    publish(&tidings, "s", &[&dated("Later", "02 Jan 2020"), &known, &dated("Older", "01 Jan 2019")]);
    assert_eq!(me.told(), ["new Later"]);
}

#[test]
fn one_key_in_two_sources_hides_nothing() {
    let tidings = remembering(&[]);
    let mut me = Person::following(&tidings, "WHERE <item><title>$t</><guid>$g</></> KEY $g CONSTRUCT <n>$t</>", "");
    publish(&tidings, "s", &[&item("1", "Ours", "a")]);
    publish(&tidings, "t", &[&item("1", "Theirs", "b")]);
    assert_eq!(me.told(), ["new Ours", "new Theirs"]);
}

#[test]
fn old_items_do_not_come_again_after_a_version_that_ran_over_the_budget() {
    let tidings = Tidings::start(&["--budget-steps", "3000"]);
    let pairs = "WHERE <item><title>$t</></> IN 's', <category>$a</> IN 's', <category>$b</> IN 's', $a != $b \
                 CONSTRUCT <n>$t</>";
    let mut me = Person::following(&tidings, pairs, "");
    let categories = |count| (0..count).map(|number| format!("<category>{number}</category>")).collect::<String>();
    let old = item("1", "Old", "a");
    publish(&tidings, "s", &[&categories(2), &old]);
    publish(&tidings, "s", &[&categories(200), &old]);
    assert!(me.api.all("/v1/profiles")[0]["problem"].is_string());
    publish(&tidings, "s", &[&categories(2), &item("2", "New", "b"), &old]);
    assert_eq!(me.told(), ["new Old", "new New"]);
}

#[test]
fn a_card_has_its_entrys_own_link_and_keeps_a_title_that_names_a_tag() {
    let tidings = Tidings::start(&[]);
    let mut me = Person::following(&tidings, "//entry", "");
    let entries = [
        "<title>The &lt;p&gt; and &lt;/p&gt; tags</title>\
         <link rel='replies' href='https://c.example/'/><link href='posts/1'/>",
        "<title type='html'>A &lt;b&gt;bold&lt;/b&gt; move, doi https://doi.example/2</title>\
         <id>https://blog.example/2</id>",
    ];
    let entries: String = entries.iter().map(|entry| format!("<entry>{entry}</entry>")).collect();
    tidings.admin().version("s", &format!("<feed xml:base='https://blog.example/a/'>{entries}</feed>"));

    let cards = me.new_cards();
    assert_eq!(
        [&cards[0]["lines"][0]["text"], &cards[0]["link"]],
        ["The <p> and </p> tags", "https://blog.example/a/posts/1"]
    );
    assert_eq!(
        [&cards[1]["lines"][0]["text"], &cards[1]["link"]],
        ["A bold move, doi https://doi.example/2", "https://blog.example/2"]
    );
}

#[test]
fn once_per_item_holds_on_a_source_that_does_not_remember() {
    let tidings = Tidings::start(&[]);
    let [mut once, always] = ["<OncePerItem/>", ""].map(|mode| Person::following(&tidings, WHOLE_ITEMS, mode));
    let [first, corrected] = ["Flod", "Flood"].map(|title| item("1", title, "https://a.example/1"));
    for version in [&first, &corrected, "", &corrected] {
        publish(&tidings, "s", &[version]);
    }
    assert_eq!(once.told(), ["new Flod"]);
    assert_eq!(always.api.inbox().len(), 3);
}

#[test]
fn an_item_is_no_news_when_its_other_urls_move_or_it_returns_with_a_change_that_is_not_shown() {
    let tidings = remembering(&[]);
    let query = "WHERE <item><title>$t</><link>$l</></> IN 's' CONSTRUCT <n><t>$t</><l>$l</></>";
    let story = |scheme, more: &str| {
        let more = format!("<comments>{scheme}://a.example/c</comments>{more}</item>");
        item("1", "One", &format!("{scheme}://a.example/1")).replace("</item>", &more)
    };
    publish(&tidings, "s", &[&story("http", "<count>1</count>")]);
    let mut me = Person::following(&tidings, query, "");
    publish(&tidings, "s", &[&story("https", "<count><![CDATA[1]]></count>")]);
    publish(&tidings, "s", &[]);
    publish(&tidings, "s", &[&story("https", "<count>2</count>")]);
    assert_eq!(me.told(), NOTHING);
}

#[test]
fn an_item_that_gains_a_link_may_begin_to_match_and_one_listed_twice_is_one() {
    let tidings = remembering(&[]);
    let query = "WHERE <item[$i]><title>$t</><link rel='enclosure'/></> IN 's' CONSTRUCT <n id=$i><t>$t</></>";
    let me = Person::following(&tidings, query, "");
    let plain = item("1", "One", "https://a.example/1");
    let with_sound = plain.replace("</item>", "<link rel='enclosure' href='https://a.example/1.mp3'/></item>");
    publish(&tidings, "s", &[&plain]);
    publish(&tidings, "s", &[&with_sound, &with_sound]);
    assert_eq!(me.api.inbox(), ["<n id=\"0\"><t>One</t></n>"]);
}

#[test]
fn the_items_of_a_version_that_was_stored_without_verdicts_are_known() {
    let old = remembering(&[]);
    publish(&old, "s", &[&item("1", "One", "https://a.example/1")]);
    let mut me = Person::following(&old, WHOLE_ITEMS, "");

    // As format version 1 wrote it.
    let mut lines = Vec::new();
    let mut is_kept = true;
    for line in export(&old.database.url).lines().filter(|line| !line.starts_with("{\"rows")) {
        if line.starts_with('{') {
            is_kept = !line.contains("\"verdicts\"") && !line.contains("\"feed_items\"");
        }
        lines.extend(is_kept.then(|| line.to_owned()));
    }
    lines.push(json!({ "rows": lines.iter().filter(|line| line.starts_with('[')).count() }).to_string());
    let database = Database::fresh();
    assert!(import(&database, &lines.join("\n")).status.success());

    let new = Tidings::start_on(database, &[]);
    me.api = me.api.at(&new.url);
    publish(&new, "s", &[&item("2", "Two", "b"), &item("new-1", "One", "https://a.example/1")]);
    assert_eq!(me.told(), ["new Two"]);
}

#[test]
fn each_time_a_key_matches_again_it_is_news_if_the_profile_says_so() {
    let tidings = remembering(&[]);
    let query = "WHERE <item><guid>$g</><title>$t</></> IN 's', $t > 1.2 KEY $g CONSTRUCT <n>$t</>";
    let [mut each, mut first] = ["<EachTime/>", ""].map(|mode| Person::following(&tidings, query, mode));
    for rate in ["1.3", "1.31", "1.1", "1.35"] {
        publish(&tidings, "s", &[&item("usd", rate, "https://a.example/usd")]);
    }
    assert_eq!(each.told(), ["new 1.3", "new 1.35"]);
    assert_eq!(first.told(), ["new 1.3"]);
}

#[test]
fn an_event_that_repeats_an_entry_of_the_current_version_is_read_for_itself() {
    let tidings = Tidings::start(&[]);
    let entry = "<entry><id>1</id><title>Flood</title><link href='https://a.example/1'/></entry>";
    tidings.admin().version("s", &format!("<feed>{entry}</feed>"));
    let mut me = Person::following(&tidings, "//entry/title", "");
    tidings.admin().event("s", &format!("<feed><title>More</title>{entry}</feed>"));
    assert_eq!(me.new_cards()[0]["link"], "https://a.example/1");
}

//! How many messages a subscriber gets, and how much of the sender they take.

use std::time::Duration;

use super::raise_share;
use crate::support::api::{Api, profile, push_to, strings};
use crate::support::peer::{Answer, Peer, Request};
use crate::support::tidings::Tidings;
use crate::support::{eventually, until};
use crate::{ITEMS, items};

const EVERY_SECOND: &str = "<Every><PeriodSize>1</PeriodSize><PeriodType>seconds</PeriodType></Every>";

fn ten_hooks(peer: &Peer, path: &str) -> String {
    let addresses: String = (0..10).map(|n| format!("<address>{}{n}</address>", peer.at(path))).collect();
    format!("<PushTo>{addresses}</PushTo>")
}

fn follow_often(me: &Api, times: usize, mode: &str) {
    (0..times).for_each(|_| _ = me.follow(ITEMS, mode));
}

fn fragments_in(requests: &[Request]) -> Vec<String> {
    let items = requests.iter().flat_map(|request| request.json()["data"]["items"].as_array().unwrap().clone());
    items.flat_map(|item| strings(&item["fragments"])).collect()
}

#[test]
fn one_document_makes_at_most_200_requests_for_an_account_however_it_asks() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let modes = [("/urgent", "<Urgent/>"), ("/every", EVERY_SECOND), ("/plain", ""), ("/raised", "<Urgent/>")];
    let accounts = modes.map(|(path, mode)| {
        let me = tidings.subscriber();
        follow_often(&me, 30, &format!("{mode}{}", ten_hooks(&peer, path)));
        me
    });
    raise_share(&tidings, &accounts[3], 2);
    tidings.admin().event("s", &items("1"));

    peer.await_requests("/", 800);
    std::thread::sleep(Duration::from_secs(1));
    assert_eq!(modes.map(|(path, _)| peer.requests(path).len()), [200, 150, 150, 300]);
    assert_eq!(accounts.map(|me| me.inbox().len()), [30; 4]);
}

#[test]
fn urgent_news_over_the_share_comes_as_an_urgent_digest_in_the_next_window() {
    let (tidings, peer) = (Tidings::start(&["--flood-window", "3s"]), Peer::start());
    follow_often(&tidings.subscriber(), 25, &format!("<Urgent/>{}", ten_hooks(&peer, "/hook")));
    tidings.admin().event("s", &items("1"));

    let requests = peer.await_requests("/", 210);
    assert_eq!(fragments_in(&requests).len(), 250);
    assert!(requests.iter().all(|request| request.json()["data"]["urgent"] == true));
}

#[test]
fn a_flood_of_ordinary_news_leaves_room_for_a_warning_and_its_retry() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    follow_often(&me, 30, &format!("{EVERY_SECOND}{}", ten_hooks(&peer, "/chatter")));
    me.follow("/flood", &format!("<Urgent/>{}", push_to(&peer.at("/warning"))));
    tidings.admin().event("s", &items("1"));
    peer.await_requests("/chatter", 150);

    peer.answer("/warning", [503, 200].map(Answer::status));
    tidings.admin().event("s", "<flood/>");
    peer.await_requests("/warning", 2);
}

#[test]
fn silent_webhooks_hold_only_their_owners_share_of_a_host() {
    let (tidings, peer) = (Tidings::start(&["--send-timeout", "1h"]), Peer::start());
    for account in 0..5 {
        let me = tidings.subscriber();
        for profile in 0..10 {
            let path = format!("/silent/{account}/{profile}/");
            (0..10).for_each(|n| peer.answer(&format!("{path}{n}"), [Answer::Silence]));
            follow_often(&me, 2, &format!("<Urgent/>{}", ten_hooks(&peer, &path)));
        }
    }
    tidings.subscriber().follow(ITEMS, &format!("<Urgent/>{}", push_to(&peer.at("/bystander"))));

    for (value, count) in [("1", 1), ("2", 2)] {
        tidings.admin().event("s", &items(value));
        peer.await_requests("/bystander", count);
    }
    assert_eq!(peer.await_requests("/silent", 5 * 8).len(), 5 * 8);
}

#[test]
fn a_backlog_waits_in_a_line_over_a_restart_and_then_goes_in_order() {
    let (mut tidings, peer) = (Tidings::start(&["--flood-limit", "0", "--send-timeout", "1h"]), Peer::start());
    peer.answer("/hook", [Answer::Silence, Answer::status(200)]);
    tidings.subscriber().follow(ITEMS, &push_to(&peer.at("/hook")));
    (0..100).for_each(|n| _ = tidings.admin().event("s", &items(&n.to_string())));
    let in_lines = "SELECT COUNT(*) FROM deliveries WHERE line <> 0";
    until("all but those in flight to be in a line", || tidings.database.numbers(in_lines) == [100 - 32]);

    tidings.terminate();
    tidings.restart();
    let expected: Vec<_> = (0..100).map(|n| format!("<n>{n}</n>")).collect();
    assert_eq!(fragments_in(&peer.await_requests("/hook", 101)[1..]), expected);
}

#[test]
fn a_digest_of_large_items_comes_in_bodies_of_about_a_megabyte() {
    let (tidings, peer) = (Tidings::start(&[]), Peer::start());
    let me = tidings.subscriber();
    let hook = push_to(&peer.at("/hook"));
    let id =
        me.follow(ITEMS, &format!("<Every><PeriodSize>9</PeriodSize><PeriodType>hours</PeriodType></Every>{hook}"));
    (0..5).for_each(|n| _ = tidings.admin().event("s", &items(&n.to_string().repeat(400_000))));
    me.send("PUT", &format!("/v1/profiles/{id}"), profile(ITEMS, &hook)).is(200);

    let counts: Vec<_> = peer.await_requests("/hook", 3).chunks(1).map(|one| fragments_in(one).len()).collect();
    assert_eq!(counts, [2, 2, 1]);
}

#[test]
fn more_held_items_than_one_step_takes_all_arrive_once_and_in_order() {
    let (tidings, peer) = (Tidings::start(&["--flood-limit", "1", "--flood-window", "8s"]), Peer::start());
    follow_often(&tidings.subscriber(), 100, &push_to(&peer.at("/hook")));
    (0..25).for_each(|n| _ = tidings.admin().event("s", &items(&n.to_string())));

    let fragments = eventually("all items", || Some(fragments_in(&peer.requests("/"))).filter(|all| all.len() >= 2500));
    assert_eq!(fragments, Vec::from_iter((0..2500).map(|n| format!("<n>{}</n>", n / 100))));
}

#[test]
fn one_subscriber_cannot_use_up_the_pace_of_an_ntfy_server() {
    let (tidings, peer) = (Tidings::start(&["--ntfy-interval", "1h"]), Peer::start());
    let (greedy, bystander) = (tidings.subscriber(), tidings.subscriber());
    let to_topic = |topic| format!("<Urgent/>{}", push_to(&format!("ntfy:{}", peer.at(topic))));
    follow_often(&greedy, 70, &to_topic("/greedy"));
    bystander.follow("/flood", &to_topic("/bystander"));
    tidings.admin().event("s", &items("1"));
    peer.await_requests("/", 30);

    tidings.admin().event("s", "<flood/>");
    eventually("the bystander's message", || {
        bystander.all("/v1/me/deliveries").pop().filter(|delivery| delivery["state"] == "sent")
    });
    assert!(peer.count() <= 31, "{}", peer.count());
}

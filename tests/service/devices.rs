//! A profile for one device, as that device goes and comes back.

use serde_json::{Value, json};

use crate::support::api::{Api, profile, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

/// Someone with two phones, and a profile for the one at `/old`.
struct Owner {
    tidings: Tidings,
    me: Api,
    peer: Peer,
    chosen: Phone,
}

impl Owner {
    fn new() -> Self {
        let (tidings, peer) = (Tidings::start(&[]), Peer::start());
        let me = tidings.subscriber();
        let chosen = Phone::register(&me, &peer, "/old");
        Phone::register(&me, &peer, "/other");
        me.follow(ITEMS, &push_to(&format!("push:{}", chosen.id)));
        Self { tidings, me, peer, chosen }
    }

    /// The paths that one event is pushed to.
    fn pushed_to(&self) -> Vec<String> {
        self.tidings.settle();
        let before = self.peer.count();
        self.tidings.admin().event("s", &items("1"));
        self.tidings.settle();
        self.peer.requests("/").into_iter().skip(before).map(|request| request.path).collect()
    }

    fn lose(&self, path: &str) {
        self.tidings.settle();
        self.peer.answer(path, [Answer::status(410), Answer::status(201)]);
        // A notice of the loss may follow, to the other devices.
        assert_eq!(self.pushed_to()[0], path);
        assert!(self.me.all("/v1/devices").iter().all(|device| device["endpoint"] != self.peer.at(path)));
    }

    fn with_same_keys(&self, path: &str) -> Value {
        self.chosen.subscription(&self.peer.at(path))
    }

    fn with_new_keys(&self, path: &str) -> Value {
        Phone::register(&self.tidings.subscriber(), &self.peer, "/unused").subscription(&self.peer.at(path))
    }

    fn own_route(&self) -> String {
        format!("/v1/devices/{}", self.chosen.id)
    }
}

#[test]
fn a_device_that_is_renewed_after_a_410_gets_its_id_back() {
    let mut owner = Owner::new();
    owner.lose("/old");
    assert!(owner.pushed_to().is_empty());
    owner.tidings.restart();

    let mut renewed = owner.with_new_keys("/new");
    renewed["label"] = json!("Tablet");
    owner.me.send("PUT", &owner.own_route(), renewed).is(200);
    assert_eq!(owner.pushed_to(), ["/new"]);
    assert_eq!(owner.me.all("/v1/devices")[0]["label"], "Tablet");
}

#[test]
fn a_device_that_is_added_again_is_known_by_its_endpoint_or_its_key() {
    let owner = Owner::new();
    let add = |subscription| owner.me.send("POST", "/v1/devices", subscription).is(201).string("id");
    owner.lose("/old");
    assert_ne!(add(owner.with_new_keys("/stranger")), owner.chosen.id);

    assert_eq!(add(owner.with_same_keys("/new")), owner.chosen.id);
    owner.lose("/new");
    assert_eq!(add(owner.with_new_keys("/new")), owner.chosen.id);
    assert_eq!(owner.pushed_to(), ["/new"]);
}

#[test]
fn a_device_that_is_turned_off_and_on_gets_its_id_back() {
    let owner = Owner::new();
    owner.me.send("DELETE", &owner.own_route(), "").is(204);
    assert!(owner.pushed_to().is_empty());
    owner.me.send("PUT", &owner.own_route(), owner.with_new_keys("/new")).is(200);
    assert_eq!(owner.pushed_to(), ["/new"]);
}

#[test]
fn a_new_endpoint_that_was_added_beside_the_old_one_takes_over_from_it() {
    let owner = Owner::new();
    owner.me.send("POST", "/v1/devices", owner.with_same_keys("/second")).is(201);
    owner.lose("/old");
    let third = owner.me.send("POST", "/v1/devices", owner.with_same_keys("/third")).is(201).string("id");
    owner.lose("/second");
    owner.lose("/third");
    owner.me.send("PUT", &format!("/v1/devices/{third}"), owner.with_new_keys("/fourth")).is(200);
    assert_eq!(owner.pushed_to(), ["/fourth"]);
}

#[test]
fn a_device_that_was_registered_twice_keeps_the_profiles_of_both_ids() {
    let owner = Owner::new();
    owner.lose("/old");
    let twice = Phone::register(&owner.me, &owner.peer, "/new");
    let mode = push_to(&format!("push:{}", twice.id));
    let id = owner.me.follow(ITEMS, &mode);

    owner.me.send("PUT", &owner.own_route(), twice.subscription(&owner.peer.at("/new"))).is(200);
    assert_eq!(owner.pushed_to(), ["/new", "/new"]);
    assert_eq!(owner.me.all("/v1/devices").len(), 2);
    owner.me.send("PUT", &format!("/v1/profiles/{id}"), profile(ITEMS, &mode)).is(200);
}

#[test]
fn only_its_owner_gets_an_id_back_and_only_one_that_a_profile_names() {
    let owner = Owner::new();
    owner.lose("/old");
    let stranger = owner.tidings.subscriber();
    stranger.send("PUT", &owner.own_route(), owner.with_same_keys("/old")).is(404);
    assert_ne!(stranger.send("POST", "/v1/devices", owner.with_same_keys("/old")).string("id"), owner.chosen.id);

    let unnamed = format!("/v1/devices/{}", owner.me.all("/v1/devices")[0]["id"].as_str().unwrap());
    owner.me.send("PUT", "/v1/devices/1", owner.with_new_keys("/other")).is(404);
    owner.me.send("DELETE", &unnamed, "").is(204);
    owner.me.send("PUT", &unnamed, owner.with_new_keys("/other")).is(404);
}

#[test]
fn the_loss_of_a_named_device_is_told_to_the_others_and_so_is_its_own_return_only() {
    let owner = Owner::new();
    let are_open = || owner.me.all("/v1/me/notices").iter().map(|notice| notice["open"] == true).collect::<Vec<_>>();
    owner.lose("/old");
    assert_eq!(owner.peer.requests("/other").len(), 1);

    Phone::register(&owner.me, &owner.peer, "/third");
    assert_eq!(are_open(), [true]);
    owner.me.send("PUT", &owner.own_route(), owner.with_new_keys("/new")).is(200);
    assert_eq!(are_open(), [false, false]);
}

#[test]
fn a_device_with_all_else_new_is_known_by_its_label_and_a_stranger_does_not_hide_its_loss() {
    let owner = Owner::new();
    let labelled = |path, label| {
        let mut subscription = owner.with_new_keys(path);
        subscription["label"] = json!(label);
        subscription
    };
    owner.me.send("DELETE", &owner.own_route(), "").is(204);
    owner.me.send("PUT", &owner.own_route(), labelled("/old", "Tablet")).is(200);
    let other = owner.me.all("/v1/devices").pop().unwrap();
    owner.me.send("DELETE", &format!("/v1/devices/{}", other["id"].as_str().unwrap()), "").is(204);
    owner.lose("/old");

    owner.me.send("POST", "/v1/devices", labelled("/stranger", "Laptop")).is(201);
    assert_eq!(owner.me.all("/v1/me/notices")[0]["title"], "A profile reaches no device");
    assert_eq!(owner.me.send("POST", "/v1/devices", labelled("/new", "Tablet")).string("id"), owner.chosen.id);
    assert!(owner.me.all("/v1/me/notices").iter().all(|notice| notice["open"] == false));
}

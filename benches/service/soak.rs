//! Ordinary traffic, abusive accounts and faults together, for `TIDINGS_SOAK_MINUTES` (15).
//!
//! The retention and the brake's window are short, so that a steady state is reached within the first third. The kills
//! fall there too, since each resets the memory. With `TIDINGS_TEST_DATABASE=postgres`, connections are cut as well.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::abuse::{
    Bystander, costly_accounts, costly_previews, cross_product, large_templates, nested_search, resume_all, webhooks,
};
use crate::common::{self, megabytes, percentile, report};
use crate::support::api::{Api, profile, push_to};
use crate::support::peer::{Answer, Peer};
use crate::support::phone::Phone;
use crate::support::proxy::Proxy;
use crate::support::servers::postgres_url;
use crate::support::smtp::Smtp;
use crate::support::tidings::{Database, Tidings};
use crate::{PROFILES_EACH, import, in_parallel};

const SUBSCRIBERS: usize = 2000;
const MINUTE: Duration = Duration::from_mins(1);
const SETTINGS: [&str; 8] =
    ["--retention", "1m", "--give-up-after", "1m", "--flood-window", "30s", "--signup-rate", "0"];

struct Scene {
    tidings: Tidings,
    peer: Peer,
    smtp: Smtp,
    proxy: Option<Proxy>,
    ordinary: Vec<Api>,
    costly: Vec<Api>,
}

pub fn run() {
    let minutes = std::env::var("TIDINGS_SOAK_MINUTES").map_or(15, |minutes| minutes.parse().unwrap());
    let mut scene = Scene::new();
    let mut bystander = Bystander::new(&scene.tidings, &scene.peer);
    let (admin, ordinary, costly) = (scene.tidings.admin(), scene.ordinary.clone(), scene.costly.clone());
    let is_over = AtomicBool::new(false);
    let started = Instant::now();

    std::thread::scope(|scope| {
        let is_over = &is_over;
        let mut rng = Rng::with_seed(3);
        scope.spawn(|| every(Duration::from_secs(1), is_over, || bystander.publish()));
        scope.spawn(move || every(Duration::from_millis(250), is_over, || traffic(&admin, &ordinary, &mut rng)));
        scope.spawn(|| {
            every(MINUTE / 2, is_over, || {
                costly.iter().for_each(resume_all);
                costly_previews(&costly[0]);
            })
        });
        for minute in 1..=minutes {
            std::thread::sleep((started + MINUTE * minute - MINUTE / 2).saturating_duration_since(Instant::now()));
            scene.cause_faults(minute, minutes);
            std::thread::sleep((started + MINUTE * minute).saturating_duration_since(Instant::now()));
            report("soak", format!("minute {minute}: memory"), megabytes(scene.tidings.pid(), "VmRSS"), "MB");
            report("soak", format!("minute {minute}: database"), scene.database_megabytes(), "MB");
        }
        is_over.store(true, Ordering::Relaxed);
    });

    let delays = bystander.delays();
    for minute in 1..=minutes {
        let is_in_it = |published: &Instant| (*published - started).as_secs() / 60 + 1 == u64::from(minute);
        let delays: Vec<_> = delays.iter().filter(|(at, _)| is_in_it(at)).map(|&(_, delay)| delay).collect();
        report("soak", format!("minute {minute}: the bystander's median delay"), percentile(delays.clone(), 0.5), "ms");
        report("soak", format!("minute {minute}: their longest"), percentile(delays, 1.0), "ms");
    }
    report("soak", "the bystander's messages, none lost", delays.len() as f64, "");
    report("soak", "those sent twice", bystander.repeats() as f64, "");
}

fn every(period: Duration, is_over: &AtomicBool, mut work: impl FnMut()) {
    while !is_over.load(Ordering::Relaxed) {
        let next = Instant::now() + period;
        work();
        std::thread::sleep(next.saturating_duration_since(Instant::now()));
    }
}

/// An alert, and somebody who reads their inbox and tries a profile for a moment.
fn traffic(admin: &Api, ordinary: &[Api], rng: &mut Rng) {
    admin.event_until_accepted("alerts", &rng.u64(..).to_string(), &common::alert(rng, 3));
    let me = &ordinary[rng.usize(..ordinary.len())];
    me.try_send("GET", "/v1/inbox", &[], "");
    let made = me.try_send("POST", "/v1/profiles", &[], profile(&common::query(rng, "alerts"), ""));
    if let Some(made) = made.filter(|made| made.status == 201) {
        me.try_send("DELETE", &format!("/v1/profiles/{}", made.string("id")), &[], "");
    }
}

impl Scene {
    fn new() -> Self {
        let (database, peer, smtp) = (Database::fresh(), Peer::start(), Smtp::start());
        let proxy = database.server.as_ref().map(|server| Proxy::to(server.port));
        let url = proxy.as_ref().map_or_else(|| database.url.clone(), |proxy| postgres_url(proxy.port));
        let tidings = Tidings::start_on(database, &[&SETTINGS[..], &smtp.arguments(), &["--database", &url]].concat());
        let admin = tidings.admin();

        let ordinary = in_parallel(SUBSCRIBERS, |n| {
            let me = admin.add_subscriber(&[&format!("reader{n}@example.org")]);
            Phone::register(&me, &peer, &format!("/phone/{n}"));
            if n % 100 == 0 {
                let to_mail = push_to(&format!("mailto:reader{n}@example.org"));
                me.follow(r#"WHERE <info><event>v3-1</><headline>$h</></> IN "alerts" CONSTRUCT <a>$h</>"#, &to_mail);
            }
            me
        });
        let mut rng = Rng::with_seed(2);
        let owners = ordinary.iter().cycle().take(SUBSCRIBERS * PROFILES_EACH);
        import(&admin, owners.map(|me| (me.id.clone(), common::query(&mut rng, "alerts"))));

        let mut costly = costly_accounts(&tidings, 3, 100, cross_product);
        costly.extend(costly_accounts(&tidings, 3, 100, nested_search));
        costly.push(large_templates(&tidings, &peer));
        webhooks(&tidings, &peer, "silent", 5, &Answer::Silence);
        webhooks(&tidings, &peer, "failing", 1, &Answer::status(500));
        webhooks(&tidings, &peer, "working", 1, &Answer::status(200));
        Self { tidings, peer, smtp, proxy, ordinary, costly }
    }

    fn cause_faults(&mut self, minute: u32, minutes: u32) {
        self.smtp.refuse_next_with(550, "5.4.5 over the quota");
        for phone in (minute as usize..SUBSCRIBERS).step_by(10) {
            self.peer.answer(&format!("/phone/{phone}"), [Answer::status(503), Answer::Silence, Answer::status(201)]);
        }
        if minute.is_multiple_of(2) && 3 * minute <= minutes {
            self.tidings.restart();
        } else if let Some(proxy) = &self.proxy {
            proxy.cut();
        }
    }

    fn database_megabytes(&self) -> f64 {
        let sql = match self.proxy {
            Some(_) => "SELECT pg_database_size(current_database())",
            None => "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()",
        };
        self.tidings.database.numbers(sql)[0] as f64 / 1e6
    }
}

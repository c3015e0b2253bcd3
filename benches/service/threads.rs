//! What records and threads cost: ending an alert beside sending it, and alerts beside the same in no known format.

use std::time::Instant;

use fastrand::Rng;

use crate::common::{info, percentile, report};
use crate::support::api::Api;
use crate::support::tidings::{Database, Tidings};
use crate::{import, populate, stream};

const ROUNDS: usize = 5;
const ALERTS_IN_A_ROUND: usize = 150;
/// Each alert of the feed is updated twice.
const THREAD_LENGTH: usize = 3;

pub fn run() {
    let tidings = Tidings::start_on(Database::on(None), &["--flood-limit", "0", "--request-rate", "0"]);
    let admin = tidings.admin();
    let (subscribers, _) = populate(&admin);
    feed(&admin);
    ending(&admin, &subscribers);
}

fn message(root: &str, identifier: &str, references: &str, kind: &str, infos: &str) -> String {
    format!(
        "<{root}><identifier>{identifier}</identifier><status>Actual</status><msgType>{kind}</msgType>\
         <references>{references}</references>{infos}</{root}>"
    )
}

/// The profiles match the same in both kinds of document, since they do not name the root.
fn feed(admin: &Api) {
    let mut rng = Rng::with_seed(3);
    let mut shares = Vec::new();
    for round in 0..ROUNDS {
        let threads = ALERTS_IN_A_ROUND / THREAD_LENGTH;
        let infos: Vec<String> = (0..threads).map(|_| (0..3).map(|_| info(&mut rng)).collect()).collect();
        let seconds = |root| {
            let alert = |number: usize| {
                let earlier = number.checked_sub(threads).map(|earlier| format!("{round}-{earlier}"));
                let infos = infos[number % threads].replace("</headline>", &format!(" {number}</headline>"));
                message(root, &format!("{round}-{number}"), &earlier.unwrap_or_default(), "Update", &infos)
            };
            stream(admin, &(0..ALERTS_IN_A_ROUND).map(alert).collect::<Vec<_>>())
        };
        // Each goes first in turn, since the second meets warm caches and a larger inbox.
        let (unknown, known) = if round % 2 == 0 {
            (seconds("unknown"), seconds("alert"))
        } else {
            let known = seconds("alert");
            (seconds("unknown"), known)
        };
        report("threads", "a round of alerts", known, "s");
        report("threads", "the same in no known format", unknown, "s");
        shares.push(100.0 * (known / unknown - 1.0));
    }
    report("threads", "what records and threads add, median", percentile(shares, 0.5), "%");
}

fn ending(admin: &Api, subscribers: &[Api]) {
    let query = "WHERE <headline>$h</> IN \"everyone\" CONSTRUCT <alert>$h</>";
    import(admin, subscribers.iter().map(|subscriber| (subscriber.id.clone(), query.to_owned())));
    admin.event("everyone", "<alert/>");

    let seconds = |xml: String| {
        let started = Instant::now();
        assert_eq!(admin.event("everyone", &xml), subscribers.len() as u64);
        started.elapsed().as_secs_f64()
    };
    let mut sending = Vec::new();
    let mut ending = Vec::new();
    for round in 0..ROUNDS {
        let alert = format!("alert-{round}");
        sending.push(seconds(message("alert", &alert, "", "Alert", "<info><headline>Flood</headline></info>")));
        ending.push(seconds(message("alert", &format!("cancel-{round}"), &alert, "Cancel", "")));
    }
    report("threads", "an alert into every inbox, median", percentile(sending, 0.5), "s");
    report("threads", "its end into every inbox, median", percentile(ending, 0.5), "s");
}

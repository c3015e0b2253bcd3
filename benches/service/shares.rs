//! What abusive accounts cost a bystander, with default settings, over twelve documents from the first on.

use std::time::Duration;

use crate::abuse::{
    Bystander, costly_accounts, costly_previews, cross_product, large_templates, nested_search, webhooks,
};
use crate::common::{megabytes, report};
use crate::support::peer::{Answer, Peer};
use crate::support::tidings::Tidings;

pub fn run() {
    measure("nobody else", |_, _| ());
    measure("300 cross products of 3 accounts", |tidings, _| _ = costly_accounts(tidings, 3, 100, cross_product));
    measure("300 nested searches of 3 accounts", |tidings, _| _ = costly_accounts(tidings, 3, 100, nested_search));
    measure("300 nested searches of 300 accounts", |tidings, _| _ = costly_accounts(tidings, 300, 1, nested_search));
    measure("silent webhooks of 5 accounts", |tidings, peer| webhooks(tidings, peer, "silent", 5, &Answer::Silence));
    measure("large templates, digests and previews", |tidings, peer| {
        let me = large_templates(tidings, peer);
        std::thread::spawn(move || (0..3).for_each(|_| costly_previews(&me)));
    });
}

fn measure(case: &str, abuse: impl FnOnce(&Tidings, &Peer)) {
    let (tidings, peer) = (Tidings::start(&["--signup-rate", "0"]), Peer::start());
    abuse(&tidings, &peer);
    let mut bystander = Bystander::new(&tidings, &peer);
    for _ in 0..12 {
        bystander.publish();
        std::thread::sleep(Duration::from_millis(250));
    }
    let longest = bystander.delays().into_iter().map(|(_, delay)| delay).fold(0.0, f64::max);
    // For the digests.
    std::thread::sleep(Duration::from_secs(12));
    report("shares", format!("{case}: the longest delay"), longest, "ms");
    report("shares", format!("{case}: peak memory"), megabytes(tidings.pid(), "VmHWM"), "MB");
}

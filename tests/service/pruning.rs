//! What pruning spares, and what it does not.

use crate::support::api::push_to;
use crate::support::peer::{Answer, Peer};
use crate::support::tidings::Tidings;
use crate::support::until;
use crate::{ITEMS, items};

#[test]
fn an_item_that_waits_to_be_sent_is_spared_and_keeps_nobody_elses() {
    let (tidings, peer) = (Tidings::start(&["--retention", "1s"]), Peer::start());
    peer.answer("/later", [Answer::status(503).with("retry-after", "3600")]);
    let [before, waiting, between, held] = [(); 4].map(|()| tidings.subscriber());
    before.follow(ITEMS, "");
    waiting.follow(ITEMS, &push_to(&peer.at("/later")));
    between.follow("/r/i", "");
    held.follow(ITEMS, "<Every><PeriodSize>9</PeriodSize><PeriodType>hours</PeriodType></Every>");
    for value in ["1", "2"] {
        assert_eq!(tidings.admin().event("s", &items(value)), 4);
    }

    until("the others' items to go", || before.inbox().is_empty() && between.inbox().is_empty());
    until("their contents to go", || tidings.database.numbers("SELECT COUNT(*) FROM contents") == [2]);
    assert_eq!([waiting.inbox(), held.inbox()], [["<n>1</n>", "<n>2</n>"]; 2]);
}

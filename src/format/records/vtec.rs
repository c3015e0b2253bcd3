//! The US weather service's event codes, such as `/O.NEW.KBOX.SV.W.0131.start-end/`.

use super::alert::Claim;
use super::element::{Mark, mark};

pub struct Vtec {
    /// Of the office, phenomenon, significance and number.
    pub key: Mark,
    pub claim: Claim,
}

/// An upgrade has two: one that ends the watch, and one that begins the warning.
pub fn codes(text: &str) -> impl Iterator<Item = Vtec> {
    text.split('/').filter_map(code)
}

fn code(text: &str) -> Option<Vtec> {
    let fields: Vec<_> = text.split('.').collect();
    let [class @ ("O" | "T" | "E" | "X"), action, office, phenomenon, significance, number, _times] = fields[..] else {
        return None;
    };
    let claim = match (class, action) {
        // Routine products all have the number 0000, and are no event.
        (_, "ROU") => return None,
        ("T", _) => Claim::Test("status"),
        (_, "CAN") => Claim::Cancelled,
        (_, "EXP" | "UPG") => Claim::Ended,
        _ => Claim::Live,
    };
    Some(Vtec { key: mark(["vtec", office, phenomenon, significance, number]), claim })
}

//! The abbreviations of time zones, as minutes east of UTC. Those in wide use for two zones, such as IST, are left out.

use smallvec::SmallVec;

const LONGEST_NAME: usize = 4;

/// In any letter case.
pub fn named(name: &str) -> Option<i32> {
    of_rfc_2822(name).or_else(|| regional(name))
}

fn of_rfc_2822(name: &str) -> Option<i32> {
    let hours = match upper_case(name)?.as_slice() {
        b"Z" | b"UT" | b"UTC" | b"GMT" => 0,
        b"EDT" => -4,
        b"EST" | b"CDT" => -5,
        b"CST" | b"MDT" => -6,
        b"MST" | b"PDT" => -7,
        b"PST" => -8,
        _ => return None,
    };
    Some(hours * 60)
}

/// One that RFC 2822 does not know.
pub fn regional(name: &str) -> Option<i32> {
    let (hours, minutes) = match upper_case(name)?.as_slice() {
        b"HST" => (-10, 0),
        b"AKST" => (-9, 0),
        b"AKDT" => (-8, 0),
        b"NST" => (-3, -30),
        b"ADT" | b"BRT" => (-3, 0),
        b"NDT" => (-2, -30),
        b"WET" => (0, 0),
        b"BST" | b"CET" | b"MEZ" | b"WAT" | b"WEST" => (1, 0),
        b"CAT" | b"CEST" | b"EET" | b"MESZ" | b"SAST" => (2, 0),
        b"EAT" | b"EEST" | b"MSK" => (3, 0),
        b"PKT" => (5, 0),
        b"ICT" | b"WIB" => (7, 0),
        b"AWST" | b"HKT" | b"PHT" | b"SGT" => (8, 0),
        b"JST" | b"KST" => (9, 0),
        b"ACST" => (9, 30),
        b"AEST" => (10, 0),
        b"ACDT" => (10, 30),
        b"AEDT" => (11, 0),
        b"NZST" => (12, 0),
        b"NZDT" => (13, 0),
        _ => return None,
    };
    Some(hours * 60 + minutes)
}

/// `None` if it is longer than any of the names.
fn upper_case(name: &str) -> Option<SmallVec<[u8; LONGEST_NAME]>> {
    (name.len() <= LONGEST_NAME).then(|| name.bytes().map(|byte| byte.to_ascii_uppercase()).collect())
}

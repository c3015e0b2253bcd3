//! What the app's form writes, one case for each of its tests, and what people add by hand.

use fastrand::Rng;

use super::feeds::{EVENTS, SEVERITIES, alert_index, followed_name, news, place, quake_feed};

pub struct Written {
    pub name: &'static str,
    pub feed: fn() -> String,
    /// Beside the title, link and id, which are shown.
    pub patterns: &'static str,
    pub conditions: fn(&mut Rng) -> String,
}

const AREA: &str = "<cap:areaDesc>$a</>";
const EVENT_AND_AREA: &str = "<cap:event>$e</><cap:areaDesc>$a</>";
const TEXT: &str = "<summary>$s</>";
const POINT: &str = "<georss:point>$p</>";

fn event(rng: &mut Rng) -> String {
    format!("{:?}", rng.choice(EVENTS).unwrap())
}

fn in_area(rng: &mut Rng) -> String {
    format!("contains(lower($a), {:?})", followed_name(rng))
}

fn near(rng: &mut Rng) -> String {
    let (lat, lon) = place(rng);
    format!("distance_km($p, {lat}, {lon}) <= {}", rng.choice([25, 50, 100]).unwrap())
}

pub const WRITTEN: [Written; 15] = [
    Written { name: "contains", feed: alert_index, patterns: AREA, conditions: in_area },
    Written {
        name: "is",
        feed: alert_index,
        patterns: EVENT_AND_AREA,
        conditions: |rng| format!("$e = {}, {}", event(rng), in_area(rng)),
    },
    Written {
        name: "one-of",
        feed: alert_index,
        patterns: EVENT_AND_AREA,
        conditions: |rng| format!("$e IN {{{}}}, {}", [(); 5].map(|()| event(rng)).join(", "), in_area(rng)),
    },
    Written {
        name: "at-least",
        feed: alert_index,
        patterns: "<cap:severity>$v</><cap:polygon>$p</>",
        conditions: |rng| {
            let ((lat, lon), steps) = (place(rng), SEVERITIES[rng.usize(..4)..].join(", ").to_lowercase());
            format!("lower($v) IN {{{steps}}}, covers($p, {lat}, {lon})")
        },
    },
    Written {
        name: "words",
        feed: news,
        patterns: TEXT,
        conditions: |rng| format!("has_words($s, {:?})", followed_name(rng)),
    },
    Written { name: "near", feed: quake_feed, patterns: POINT, conditions: near },
    Written {
        name: "above",
        feed: quake_feed,
        patterns: "<depth>$d</>",
        conditions: |rng| format!("$d > {}", rng.u16(..1000)),
    },
    Written {
        name: "near-and-below",
        feed: quake_feed,
        patterns: "<georss:point>$p</><depth>$d</>",
        conditions: |rng| format!("{}, $d < {}", near(rng), 10 * rng.u16(1..30)),
    },
    Written {
        name: "words-after",
        feed: news,
        patterns: "<summary>$s</><updated>$u</>",
        conditions: |rng| {
            format!("has_words($s, {:?}), date($u) >= date('2026-02-{:02}')", followed_name(rng), rng.u8(1..=28))
        },
    },
    Written {
        name: "any-of",
        feed: news,
        patterns: TEXT,
        conditions: |rng| format!(r#"mentions($s, '"{}" OR "{}"')"#, followed_name(rng), followed_name(rng)),
    },
    Written {
        name: "any-of-but-none-of",
        feed: news,
        patterns: TEXT,
        conditions: |rng| {
            let [first, second, unwanted] = [(); 3].map(|()| followed_name(rng));
            format!(r#"mentions($s, '"{first}" OR "{second}"'), NOT mentions($title, '"{unwanted}"')"#)
        },
    },
    Written {
        name: "near-and-at-least",
        feed: quake_feed,
        patterns: "<georss:point>$p</><depth>$d</>",
        conditions: |rng| format!("{}, $d >= {}", near(rng), 10 * rng.u16(1..30)),
    },
    Written {
        name: "mentions",
        feed: news,
        patterns: TEXT,
        conditions: |rng| {
            let [first, second, unwanted] = [(); 3].map(|()| followed_name(rng));
            format!("mentions($title, $s, '{first} OR {second} -{unwanted}')")
        },
    },
    Written {
        name: "all-but-a-word",
        feed: alert_index,
        patterns: EVENT_AND_AREA,
        conditions: |rng| format!("$e = 'Flood Warning', NOT has_words($a, {:?})", followed_name(rng)),
    },
    Written {
        name: "regex",
        feed: alert_index,
        patterns: AREA,
        conditions: |rng| format!(r"matches($a, '(?i)\b({}|{})\b')", followed_name(rng), followed_name(rng)),
    },
];

impl Written {
    pub fn query(&self, rng: &mut Rng) -> String {
        format!(
            "WHERE <entry>OPTIONAL <title>$title</> OPTIONAL <link href=$link/> {} OPTIONAL <id>$id</></> IN \"s\", {} \
             KEY $id CONSTRUCT <entry><title>{{$title}}</><link>{{$link}}</></>",
            self.patterns,
            (self.conditions)(rng)
        )
    }
}

//! Towns by name, from data in the binary, so that nobody else learns where a person lives.
//!
//! It is unpacked when it is first asked, and a search reads all of it. So both belong on a processor.

use std::cmp::Reverse;
use std::io::read_to_string;
use std::sync::LazyLock;

use flate2::read::GzDecoder;
use serde::Serialize;

use crate::profile::geo::Point;
use crate::profile::search::searchable;

pub const CREDIT: &str = "GeoNames (geonames.org), CC BY 4.0";
/// A town that is further from a point does not name it.
const NEAR_KM: f64 = 30.0;
/// A town in the searcher's own country counts as so many times its size.
const WEIGHT_OF_HOME: u32 = 200;

/// `build/towns.rs` writes it.
static PACKED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/towns.tsv.gz"));
static TEXT: LazyLock<String> = LazyLock::new(|| read_to_string(GzDecoder::new(PACKED)).unwrap_or_default());
static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| TEXT.lines().filter_map(Entry::read).collect());

#[derive(Clone, Copy, Serialize, utoipa::ToSchema)]
pub struct Town {
    name: &'static str,
    /// Its state or province. It may be empty.
    region: &'static str,
    /// An ISO 3166 code, such as `JP`.
    country: &'static str,
    lat: f64,
    lon: f64,
}

struct Entry {
    town: Town,
    region_code: &'static str,
    /// It stands in for the population.
    weight: u32,
    /// Only a large town has more than one.
    keys: Box<[Box<str>]>,
}

/// How a name fits a search, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The search also names its region or country.
    Qualified,
    Whole,
    Start,
    LaterWord,
}

impl Entry {
    fn read(line: &'static str) -> Option<Self> {
        let columns: Vec<_> = line.split('\t').collect();
        let [name, other_names, weight, region, region_code, country, lat, lon] = columns[..] else { return None };
        let town = Town { name, region, country, lat: lat.parse().ok()?, lon: lon.parse().ok()? };
        let keys = other_names.split_terminator('|').chain([name]).map(|name| key_of(name).into()).collect();
        Some(Self { town, region_code, weight: weight.parse().ok()?, keys })
    }

    fn fit(&self, search: &str) -> Option<Fit> {
        let begun = search.trim_end();
        let fit = |key: &str| match search.strip_prefix(key) {
            Some("") => Some(Fit::Whole),
            Some(rest) => self.lies_in(rest.trim_end()).then_some(Fit::Qualified),
            None if key.starts_with(begun) => Some(Fit::Start),
            None => key.contains(begun).then_some(Fit::LaterWord),
        };
        self.keys.iter().filter_map(|key| fit(key)).min()
    }

    fn lies_in(&self, words: &str) -> bool {
        let is_a_code = [self.region_code, self.town.country].iter().any(|code| code.eq_ignore_ascii_case(words));
        is_a_code || key_of(self.town.region).trim_start().starts_with(words)
    }
}

/// Its folded words, each between spaces. München, Muenchen and Munchen have one key.
fn key_of(name: &str) -> String {
    const SPELLINGS: [(&str, &str); 4] = [("ae", "a"), ("oe", "o"), ("ue", "u"), (" saint ", " st ")];
    SPELLINGS.iter().fold(searchable(name), |key, (long, short)| key.replace(long, short))
}

/// Large towns come first, and those of `home`, a country's code.
pub fn search(text: &str, home: Option<&str>, limit: usize) -> Vec<Town> {
    let search = key_of(text);
    if search.trim().is_empty() {
        return Vec::new();
    }
    let mut found: Vec<_> = ENTRIES.iter().filter_map(|entry| Some((entry, entry.fit(&search)?))).collect();
    if found.is_empty()
        && let Some((name, _)) = text.split_once(',')
    {
        // What follows may be a country's name, in any language.
        return self::search(name, home, limit);
    }

    found.sort_by_cached_key(|(entry, fit)| {
        let is_at_home = home.is_some_and(|home| home.eq_ignore_ascii_case(entry.town.country));
        (*fit, Reverse(entry.weight * if is_at_home { WEIGHT_OF_HOME } else { 1 }))
    });
    found.into_iter().take(limit).map(|(entry, _)| entry.town).collect()
}

pub fn nearest(point: Point) -> Option<Town> {
    let with_distance =
        |entry: &Entry| (entry.town, point.distance_km(Point { lat: entry.town.lat, lon: entry.town.lon }));
    let near = ENTRIES.iter().map(with_distance).filter(|&(_, km)| km <= NEAR_KM);
    near.min_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(town, _)| town)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(text: &str, home: Option<&str>) -> String {
        let Town { name, region, country, .. } = search(text, home, 1)[0];
        format!("{name}, {region}, {country}")
    }

    #[test]
    fn the_town_that_most_people_mean_comes_first() {
        assert_eq!(first("tokyo", None), "Tokyo, Tokyo, JP");
        assert_eq!(first("Paris", Some("US")), "Paris, Ile-de-France, FR");
        assert_eq!(first("London", None), "London, England, GB");
        assert_eq!(first("London", Some("ca")), "London, Ontario, CA");
        assert_eq!(first("housto", None), "Houston, Texas, US");
    }

    #[test]
    fn a_region_or_a_country_may_follow_the_name() {
        assert_eq!(first("Paris, Texas", None), "Paris, Texas, US");
        assert_eq!(first("springfield or", None), "Springfield, Oregon, US");
        assert_eq!(first("Paris, Frankreich", None), "Paris, Ile-de-France, FR");
    }

    #[test]
    fn accents_and_local_names_are_found() {
        assert_eq!(first("München", None), "Munich, Bavaria, DE");
        assert_eq!(first("sao paulo", None), "São Paulo, Sao Paulo, BR");
    }

    #[test]
    fn a_large_city_comes_before_its_districts_and_namesakes_in_any_of_its_names() {
        let found = |text| search(text, None, 1).first().map(|town| format!("{} {}", town.name, town.country));
        let expected = [
            ("Wien", "Vienna AT"),
            ("Saint Petersburg", "Saint Petersburg RU"),
            ("San Francisco", "San Francisco US"),
            ("St. Louis", "St. Louis US"),
            ("Cambridge", "Cambridge GB"),
            ("Roma", "Rome IT"),
            ("Londres", "London GB"),
            ("Lisboa", "Lisbon PT"),
            ("Nueva York", "New York City US"),
            ("القاهرة", "Cairo EG"),
            ("東京", "Tokyo JP"),
            ("Москва", "Moscow RU"),
        ];
        assert_eq!(expected.map(|(text, _)| found(text).unwrap_or_default()), expected.map(|(_, town)| town));
        assert_eq!(search("Alexandria", Some("EG"), 1)[0].country, "EG");
    }

    #[test]
    fn what_is_no_name_finds_nothing() {
        assert!(["", " ,, ", "qqqqxx", "\0"].iter().all(|text| search(text, None, 1).is_empty()));
    }

    #[test]
    fn a_point_is_named_after_a_town_only_if_that_is_near() {
        assert_eq!(nearest(Point { lat: 29.76, lon: -95.37 }).unwrap().name, "Houston");
        assert!(nearest(Point { lat: 0.0, lon: -140.0 }).is_none());
    }
}

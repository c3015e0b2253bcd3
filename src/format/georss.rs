//! Earthquakes in a feed. GeoRSS gives their place, but their magnitude is mostly just words of the title.

use super::recipes::{Circle, Draft, Quakes, Recipe};
use super::survey::{PathId, Survey};

const NAMESPACE: &str = "http://www.georss.org/georss";
/// As in "M 3.6", "ML 2.5", "Mww6.1", "Magnitude(ML) 1.7" and "Magnitudo: 4".
const BEFORE_MAGNITUDE: &str = r"(^|[^a-z0-9])(mag(nitud[eo]?)?|m(ww|[bdlsw][bcgprv]?)?) ?(\([a-z_]+\))? ?[:=]? ?";

/// `None` if the entries have no points. On a quiet day there are none, and only the namespaces can say.
pub fn quakes(survey: &Survey, entries: &[PathId], every_entry: Draft) -> Option<Recipe> {
    let have = |name| entries.iter().any(|&entry| survey.has_child(entry, name));
    let has_points = have("point") || (entries.is_empty() && survey.declares(NAMESPACE));
    if !has_points && !have("lat") && !have("Point") {
        return None;
    }

    Some(Recipe::quakes(move |Quakes { near, least_magnitude }| {
        let mut draft = every_entry.clone();
        if let Some(circle) = near {
            draft = if has_points { near_point(draft, &circle) } else { near_basic_geo(draft, &circle) };
        }
        if let Some(least) = least_magnitude {
            let words = format!("{BEFORE_MAGNITUDE}({})", numerals_from(least));
            draft = draft
                .with("OPTIONAL <*:mag|*:magnitude>$magnitude</>")
                .only_if(format!(r#"($magnitude >= {least} OR matches(lower($title), "{words}"))"#));
        }
        draft
    }))
}

fn near_point(draft: Draft, circle: &Circle) -> Draft {
    draft.with("<*:point>$point</>").only_if(circle.has_point())
}

/// The W3C's older vocabulary.
fn near_basic_geo(draft: Draft, circle: &Circle) -> Draft {
    draft.with("<*:Point?.*:lat>$lat</>\n<*:Point?.*:long>$lon</>").only_if(circle.has_lat_and_lon())
}

/// A regular expression for the numbers from `least` up to below ten.
fn numerals_from(least: f64) -> String {
    let written = least.to_string();
    let digits: Vec<_> = written.chars().filter_map(|digit| digit.to_digit(10)).collect();

    // A greater number starts with the same digits, and then has a greater one.
    let mut choices = Vec::new();
    let mut same_start = String::new();
    for (place, digit) in digits.iter().enumerate() {
        let is_last = place + 1 == digits.len();
        let from = if is_last { *digit } else { digit + 1 };
        if from <= 9 {
            choices.push(format!("{same_start}[{from}-9]{}", if place == 0 { "([^0-9]|$)" } else { "" }));
        }
        same_start += &format!("{digit}{}", if place == 0 { "[.,]" } else { "" });
    }
    choices.join("|")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reaches(title: &str, least: f64) -> bool {
        let words = regex::Regex::new(&format!("{BEFORE_MAGNITUDE}({})", numerals_from(least))).unwrap();
        words.is_match(&title.to_lowercase())
    }

    #[test]
    fn a_magnitude_in_words_compares_as_its_number_does() {
        for least in [0.05, 0.9, 3.0, 4.5, 4.55, 4.99, 9.0, 9.9] {
            for hundredths in 0..1000 {
                let magnitude = f64::from(hundredths) / 100.0;
                assert_eq!(reaches(&format!("M {magnitude} - Sea"), least), magnitude >= least, "{magnitude} {least}");
            }
        }
    }

    #[test]
    fn each_agency_has_its_own_spelling() {
        for title in ["M 5.3, Tonga", "M5.3", "09:10 UTC - Magnitude(ML) 5.3 - Etna", "mb 5,3  CRETE", "Mww: 5.3"] {
            assert!(reaches(title, 5.3) && !reaches(title, 5.4), "{title}");
        }
    }

    #[test]
    fn distances_and_dates_are_no_magnitudes() {
        for title in ["M 1.2 - 9 km 7 May 8", "M -0.5 - 8km W of Ulm 9", "M 2.0 - M62 motorway"] {
            assert!(!reaches(title, 5.0), "{title}");
        }
    }
}

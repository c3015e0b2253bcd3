//! Which of an alert's parts say the same in different languages. CAP does not say, so it goes by what they share.

use super::alert::{Area, Part};
use super::element::Mark;

/// What a part says of its hazard in no language.
#[derive(Default, PartialEq)]
pub struct Codes {
    pub event: Option<String>,
    pub category: Option<String>,
}

/// `codes` is beside `parts`.
pub fn pair(parts: &mut [Part], codes: &[Codes]) {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for index in (0..parts.len()).filter(|&index| parts[index].language.is_some()) {
        let is_alike = |other: usize| codes[other] == codes[index] && are_alike(&parts[other], &parts[index]);
        add_to_group(&mut groups, index, is_alike);
    }

    for group in groups {
        let mut by_language = Vec::new();
        for index in group {
            add_to_group(&mut by_language, index, |other| parts[other].language == parts[index].language);
        }
        let Some((originals, others)) = by_language.split_first() else { continue };
        // Where a language has fewer, nothing says which it lacks, and none must be hidden.
        for translations in others.iter().filter(|other| other.len() == originals.len()) {
            for (&original, &translation) in originals.iter().zip(translations) {
                parts[translation].translates = Some(original);
                // Several may come in another order, and then one's end must not be told of the other.
                if originals.len() == 1 {
                    parts[translation].hazard = parts[original].hazard;
                }
            }
        }
    }
}

fn add_to_group(groups: &mut Vec<Vec<usize>>, index: usize, goes_with: impl Fn(usize) -> bool) {
    match groups.iter_mut().find(|group| goes_with(group[0])) {
        Some(group) => group.push(index),
        None => groups.push(vec![index]),
    }
}

fn are_alike(a: &Part, b: &Part) -> bool {
    let has_other_code = a.is_coded && b.is_coded && a.hazard != b.hazard;
    a.claim == b.claim && a.severity == b.severity && !has_other_code && have_same_places(&a.areas, &b.areas)
}

/// Names are translated too, and a translation may leave out the geocodes or the polygons.
fn have_same_places(a: &[Area], b: &[Area]) -> bool {
    fn outlines(areas: &[Area]) -> impl Iterator<Item = Mark> {
        areas.iter().filter_map(|area| area.outline)
    }
    fn zones(areas: &[Area]) -> impl Iterator<Item = Mark> {
        areas.iter().flat_map(|area| &area.zones).map(|zone| zone.key)
    }
    if outlines(a).next().is_some() && outlines(b).next().is_some() {
        return outlines(a).eq(outlines(b));
    }
    // Germany's have only the original's names.
    let is_only_named = |areas| outlines(areas).chain(zones(areas)).next().is_none();
    let has_same_name = |(a, b): (&Area, &Area)| a.name.is_some() && a.name == b.name;
    if (is_only_named(a) || is_only_named(b)) && a.len() == b.len() && a.iter().zip(b).all(has_same_name) {
        return true;
    }
    zones(a).eq(zones(b)) && (zones(a).next().is_some() || outlines(a).eq(outlines(b)))
}

//! What an SMS says: as much of its cards as two segments hold.

use super::text::{MOST_GSM_UNITS, fitted};
use crate::delivery::message::Message;
use crate::format::card::{Card, Line};
use crate::locale::say;
use crate::model::Kind;
use crate::xml::text::shorten;

/// In characters.
const SHORTEST_BODY: usize = 10;
const LONGEST_AREAS: usize = 45;
const STEP: usize = 4;
/// For the line ends, and "and 12 more" in any language.
const LONGEST_COUNT: usize = 30;

/// `ending` is a last line that must be there.
pub fn news(message: &Message, ending: Option<&str>) -> String {
    let title = message.title();
    let title = if message.news_kind() == Some(Kind::Update) {
        say!(message.locale, "Update: {heading}", heading = title)
    } else {
        title
    };
    let written = |room: usize, body: &str, link: Option<&str>| {
        let title = shorten(&title, (room / 3).max(2 * SHORTEST_BODY));
        let lines = [Some(&*title), Some(body), link, ending];
        fitted(&lines.into_iter().flatten().collect::<Vec<_>>().join("\n"))
    };

    // Whoever gets SMS may have no data, so a link never takes the place of words.
    let whole = message.body();
    let uncut = || [message.link(), None].into_iter().find_map(|link| written(MOST_GSM_UNITS, &whole, link));
    let cut = |room| written(room, &shorten(&message.body_by(with_few_areas, room), room + LONGEST_COUNT), None);
    let longest_cut = || (SHORTEST_BODY..MOST_GSM_UNITS).rev().step_by(STEP).find_map(cut);
    uncut().or_else(longest_cut).unwrap_or_else(|| shorten(&whole, 4 * SHORTEST_BODY).into_owned())
}

/// A long list of areas must not crowd out what to do.
fn with_few_areas(card: &Card) -> String {
    let mut card = card.clone();
    let is_an_area = |line: &Line| matches!(&*line.label, "area" | "areaDesc");
    card.lines.dedup_by(|next, kept| {
        let is_further = is_an_area(next) && is_an_area(kept);
        if is_further {
            kept.text.extend(["; ", &next.text]);
        }
        is_further
    });
    for areas in card.lines.iter_mut().skip(1).filter(|line| is_an_area(line)) {
        areas.text = shorten(&areas.text, LONGEST_AREAS).into_owned();
    }
    card.brief()
}

pub fn code(message: &Message, code: &str) -> String {
    let text =
        say!(message.locale, "{code} is your Tidings code. Reply STOP at any time to get no more SMS.", code = code);
    fitted(&text).unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locale::Locale;
    use crate::store::inbox::Content;

    fn sms(name: &str, fragments: &[&str], ending: Option<&str>) -> String {
        let fragments = fragments.iter().map(ToString::to_string).collect();
        let text = news(&Message::sample(Some(name), Content::unstored("s", fragments, 0), Locale::default()), ending);
        assert_eq!(fitted(&text).as_ref(), Some(&text));
        text
    }

    #[test]
    fn a_link_is_there_only_if_all_the_words_are() {
        let flood =
            |words: &str| format!("<w><h>Flood</h><d>{words}</d><d>{words}</d><l>https://w.example/flood</l></w>");
        assert_eq!(sms("Home", &[&flood("Go")], None), "Home\nFlood\nGo\nGo\nhttps://w.example/flood");
        let long = sms("Home", &[&flood(&"Go uphill. ".repeat(16))], None);
        assert!(long.starts_with("Home\nFlood\nGo uphill.") && long.ends_with("...") && long.len() > 295, "{long}");
    }

    #[test]
    fn many_areas_leave_room_for_what_to_do() {
        let areas = format!("<area>{}</area>", "Lower Valley; ".repeat(20)).repeat(3);
        let text = sms("Home", &[&format!("<w><h>Flood</h>{areas}<instruction>Go uphill now</instruction></w>")], None);
        assert!(text.starts_with("Home\nFlood\nLower Valley") && text.ends_with("...\nGo uphill now"), "{text}");
    }

    #[test]
    fn the_count_and_the_ending_outlast_any_cut() {
        for word in ["flood ", "警報", "😀"] {
            let fragments = ["a", "b", "c", "d", "e", "f"].map(|start| format!("<w>{start}{}</w>", word.repeat(99)));
            let text = sms(&word.repeat(99), &fragments.each_ref().map(String::as_str), Some("No more SMS today."));
            assert!(text.contains("\nd") && text.ends_with("and 2 more\nNo more SMS today."), "{text}");
        }
    }
}

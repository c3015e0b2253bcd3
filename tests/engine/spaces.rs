//! A no-break space compares as a space, and is still itself in a result.

use crate::gives;

const NO_BREAK_SPACES: [&str; 5] = ["\u{A0}", "&#160;", "\u{202F}", "\u{2007}", " \u{A0}\n"];

#[test]
fn a_no_break_space_in_a_document_or_a_query_compares_as_a_space() {
    let conditions = [
        "$t = 'Flood_Warning'",
        "$k IN {'Flood_Warning', other}",
        "contains($t, 'd_W')",
        "starts_with(lower($k), 'flood_w')",
        "ends_with($t, 'd_Warning')",
        "matches($t, '^Flood_Warning$')",
        "NOT $t != 'Flood_Warning'",
    ];
    for (in_document, in_query) in NO_BREAK_SPACES.map(|space| (space, " ")).into_iter().chain([(" ", "\u{A0}")]) {
        let xml = "<a k='Flood_Warning_'>_Flood_Warning</a>".replace('_', in_document);
        let spaced =
            |query: &str| query.replace("d_W", &format!("d{in_query}W")).replace("d_w", &format!("d{in_query}w"));

        for condition in conditions {
            gives(&spaced(&format!("WHERE <a k=$k>$t</>, {condition} CONSTRUCT <o/>")), &xml, &["<o/>"]);
        }
        gives(&spaced("WHERE <a k='Flood_Warning'>Flood_Warning</> CONSTRUCT <o/>"), &xml, &["<o/>"]);
        let xpath = spaced("/r[a = 'Flood_Warning'][a/@k = 'Flood_Warning'][a/text() = 'Flood_Warning'][not(b)]/@n");
        gives(&xpath, &format!("<r n='1'>{xml}</r>"), &["1"]);
    }
}

#[test]
fn a_join_takes_a_no_break_space_for_a_space() {
    let xml = "<r><a>St\u{A0}Ives</a><b k='St Ives'/></r>";
    gives("WHERE <a>$x</>, <b k=$x/> CONSTRUCT <o/>", xml, &["<o/>"]);
    gives("WHERE <a>$x</>, <b k=$y/>, $x = $y CONSTRUCT <o/>", xml, &["<o/>"]);
}

#[test]
fn a_number_beside_a_no_break_space_is_a_number() {
    gives("WHERE <a>$x</>, $x > 3 CONSTRUCT <o/>", "<a>3.5\u{A0}</a>", &["<o/>"]);
}

#[test]
fn a_regular_expression_that_spells_a_no_break_space_still_finds_it() {
    gives(r"WHERE <a>$x</>, matches($x, '^(5\xA0)+km') CONSTRUCT <o/>", "<a>5&#160;km</a>", &["<o/>"]);
}

#[test]
fn a_result_keeps_its_no_break_spaces() {
    let xml = "<a k='5\u{A0}km'>6\u{A0}KM</a>";
    gives(
        "WHERE <a k=$k>$x</> CONSTRUCT <o k=$x>$k,$x,{lower($x)},{'7\u{A0}km'}</>",
        xml,
        &["<o k=\"6\u{A0}KM\">5\u{A0}km,6\u{A0}KM,6\u{A0}km,7\u{A0}km</o>"],
    );
    gives("//a/@k", xml, &["5\u{A0}km"]);
}

//! JSON, read as XML.

use tidings::{Arrival, Document, DocumentError, Query, ReadOptions};

use crate::{fragments, gives};

fn read(json: impl Into<Vec<u8>>, change: impl FnOnce(&mut ReadOptions)) -> Result<Document, DocumentError> {
    let mut options = ReadOptions::default();
    change(&mut options);
    Document::read(json, &options)
}

#[track_caller]
fn reads_as(json: impl Into<Vec<u8>>, inside: &str) -> Vec<String> {
    let document = read(json, |_| ()).unwrap();
    assert_eq!(fragments(&Query::parse("/*").unwrap(), &Arrival::new(&document)), [format!("<json>{inside}</json>")]);
    document.warnings().to_vec()
}

fn refusal(json: &str, change: impl FnOnce(&mut ReadOptions)) -> String {
    read(json, change).unwrap_err().to_string()
}

#[test]
fn a_member_is_an_element_for_each_of_its_values_and_any_other_array_has_items() {
    reads_as(r#"{"a": 1, "b": [2, {"c": true}], "d": [], "e": null}"#, "<a>1</a><b>2</b><b><c>true</c></b>");
    reads_as(
        r#"{"a": [[1, 2], null, [[3]]]}"#,
        "<a><item>1</item><item>2</item></a><a><item><item>3</item></item></a>",
    );
    reads_as(r#" [1, "x" , {"a" : false}]"#, "<item>1</item><item>x</item><item><a>false</a></item>");
    reads_as(r#"{"a": 1, "a": 2}"#, "<a>1</a><a>2</a>");
}

#[test]
fn a_key_that_is_no_name_gives_a_field() {
    let fields =
        ["@id", "dc:title", "1st", "a b", "", "&quot;&lt;"].map(|key| format!("<field name=\"{key}\">x</field>"));
    reads_as(r#"{"@id": "x", "dc:title": "x", "1st": "x", "a b": "x", "": "x", "\"<": "x"}"#, &fields.concat());
    reads_as(r#"{"größe": 1, "\u0061": 2}"#, "<größe>1</größe><a>2</a>");
}

#[test]
fn a_number_keeps_its_spelling() {
    let numbers = ["1.50", "-0", "1E+2", "1e999", "123456789012345678901234567890"];
    reads_as(format!("[{}]", numbers.join(",")), &numbers.map(|number| format!("<item>{number}</item>")).concat());
}

#[test]
fn a_text_stays_text() {
    gives("/json/a/text()", r#"{"a": "<b>&amp; ]]> \"\\ \ud83d\ude00"}"#, &["&lt;b&gt;&amp;amp; ]]&gt; \"\\ 😀"]);
}

#[test]
fn what_xml_cannot_hold_is_repaired_with_a_warning() {
    let warnings = reads_as("{\n \"a\": \"x\\u0000y\",\n \"b\": \"cut \\ud83d\"}", "<a>xy</a><b>cut \u{FFFD}</b>");
    assert!(warnings[0].starts_with("2:7: the control character U+0000"), "{warnings:?}");
    assert!(warnings[1].starts_with("3:7: an escape is half"), "{warnings:?}");
}

#[test]
fn it_may_have_a_mark_or_another_encoding() {
    let wide: Vec<_> = "\u{FEFF}{\"a\": \"é\"}".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in ["\u{FEFF}{\"a\": \"é\"}".as_bytes(), &wide, b"{\"a\": \"\xE9\"}"] {
        reads_as(bytes, "<a>é</a>");
    }
}

#[test]
fn an_error_names_its_place_in_the_json() {
    let broken = |json| refusal(json, |_| ());
    assert_eq!(broken("{\n  \"größe\": 1 2\n}"), "2:14: the JSON is broken: expected `,` or `}`");
    assert_eq!(broken("{}\r\n{}"), "2:1: the JSON is broken: trailing characters");
    assert!(broken("{\"a\": [1,\n2").starts_with("2:2: the document is truncated"));
    assert!(refusal("{}", |options| options.strict = true).contains("not XML but JSON"));
}

#[test]
fn the_limits_hold_for_the_xml() {
    let nested = |depth| format!("{}{}", "[".repeat(depth), "]".repeat(depth));
    assert!(read(nested(256), |_| ()).is_ok());
    assert_eq!(refusal(&nested(257), |_| ()), "1:257: elements are nested deeper than the depth limit of 256");
    assert!(read(nested(200_000), |options| options.max_depth = usize::MAX).unwrap().check().is_ok());

    let exact = "<json><a>1</a></json>".len();
    assert!(read(r#"{"a":1}"#, |options| options.max_bytes = exact).is_ok());
    assert!(read(r#"{"a":1}"#, |options| options.max_bytes = exact - 1).is_err());
    let long_key = format!("{{\"{}\": [{}0]}}", "k".repeat(100_000), "0,".repeat(100_000));
    assert!(refusal(&long_key, |_| ()).ends_with("limit of 33554432 bytes once it is written as XML"));
}

#[test]
fn a_geometry_has_its_points_or_polygons_beside_it() {
    let point = r#"{"coordinates": [8.5, 50.25, 10], "type": "Point"}"#;
    gives("/json/point/text()", &format!(r#"{{"geometry": {point}}}"#), &["50.25 8.5"]);
    gives("/json/point/text()", point, &["50.25 8.5"]);

    let frame = "[[[0,0],[9,0],[9,9],[0,9],[0,0]], [[4,4],[6,4],[6,6],[4,6],[4,4]]]";
    let areas = format!(r#"{{"type": "MultiPolygon", "coordinates": [{frame}, [[[20,0],[29,0],[29,9],[20,0]]]]}}"#);
    let feature = format!(r#"{{"geometry": {{"type": "GeometryCollection", "geometries": [{point}, {areas}]}}}}"#);
    let covers = |place| format!("WHERE <json><polygon>$p</></>, covers($p, {place}) CONSTRUCT <in/>");
    gives(&covers("1, 2"), &feature, &["<in/>"]);
    gives(&covers("1, 28"), &feature, &["<in/>"]);
    gives(&covers("5, 5"), &feature, &[]);
    gives("WHERE <json><point>$p</></>, distance_km($p, 50.25, 8.5) < 1 CONSTRUCT <near/>", &feature, &["<near/>"]);
}

#[test]
fn a_geometry_in_other_units_than_degrees_costs_only_its_shape() {
    let inside = "<type>Point</type><coordinates>500000</coordinates><coordinates>1</coordinates>";
    let warnings = reads_as(r#"{"type": "Point", "coordinates": [500000, 1]}"#, inside);
    assert!(warnings[0].starts_with("1:34: a GeoJSON geometry cannot be used"), "{warnings:?}");
}

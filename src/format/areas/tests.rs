use std::sync::Arc;

use serde_json::{Value, json};

use super::*;
use crate::format::records::Geocode;
use crate::profile::geo::{Area, Point};
use crate::xml::{Document, ReadOptions};

fn ring(west: f64, south: f64, east: f64, north: f64) -> Value {
    json!([[west, south], [east, south], [east, north], [west, north], [west, south]])
}

fn polygon(rings: &[Value]) -> Value {
    json!({ "type": "Polygon", "coordinates": rings })
}

fn covers(geometry: &Value, lat: f64, lon: f64) -> bool {
    let boundary = Boundary::from_geojson(json!({ "type": "Feature", "geometry": geometry }).to_string().as_bytes());
    boundary.unwrap().polygons.iter().any(|text| Area::parse(text).unwrap().covers(Point { lat, lon }))
}

#[test]
fn holes_count_and_the_way_to_them_leaves_no_seam() {
    let zone = polygon(&[ring(8.0, 50.0, 9.0, 51.0), ring(8.3, 50.3, 8.4, 50.4), ring(8.7, 50.7, 8.9, 50.9)]);
    let is_within = |north, east, range: std::ops::Range<i32>| range.contains(&north) && range.contains(&east);
    for (north, east) in (1..100).flat_map(|north| (1..100).map(move |east| (north, east))) {
        let is_in_a_hole = is_within(north, east, 30..40) || is_within(north, east, 70..90);
        let (lat, lon) = (f64::from(5000 + north) / 100.0, f64::from(800 + east) / 100.0);
        assert_eq!(covers(&zone, lat, lon), !is_in_a_hole, "{lat} {lon}");
    }
}

#[test]
fn every_polygon_of_a_collection_counts_and_its_points_and_lines_do_not() {
    let islands =
        json!({ "coordinates": [[ring(0.0, 0.0, 1.0, 1.0)], [ring(2.0, 0.0, 3.0, 1.0)]], "type": "MultiPolygon" });
    let line = json!({ "type": "LineString", "coordinates": ring(4.0, 0.0, 5.0, 1.0) });
    let open_and_high = polygon(&[json!([[6, 0, 99], [7, 0, 99], [7, 1, 99], [6, 1, 99]])]);
    let sliver = polygon(&[json!([[9, 9], [9, 8], [9, 9]])]);
    let all = json!({ "type": "GeometryCollection", "geometries": [islands, line, open_and_high, sliver] });
    assert_eq!([0.5, 1.5, 2.5, 4.5, 6.5].map(|lon| covers(&all, 0.5, lon)), [true, false, true, false, true]);
}

#[test]
fn a_zone_may_cross_the_antimeridian_however_that_is_written() {
    let hole = ring(-179.0, -18.0, -178.5, -16.0);
    let through_the_edge =
        json!([[177, -20], [180, -20], [-180, -20], [-178, -20], [-178, -15], [-180, -15], [180, -15], [177, -15]]);
    let halves = json!([[ring(177.0, -20.0, 180.1, -15.0)], [ring(-180.1, -20.0, -178.0, -15.0), hole]]);
    for zone in [
        polygon(&[ring(177.0, -20.0, -178.0, -15.0), hole.clone()]),
        polygon(&[ring(-178.0, -20.0, 177.0, -15.0), hole.clone()]),
        polygon(&[ring(177.0, -20.0, 182.0, -15.0), hole.clone()]),
        polygon(&[through_the_edge, hole.clone()]),
        json!({ "type": "MultiPolygon", "coordinates": halves }),
    ] {
        let covered = [176.0, 179.0, -179.5, -178.7, -178.2, -177.0, 0.0].map(|lon| covers(&zone, -17.0, lon));
        assert_eq!(covered, [false, true, true, false, true, false, false], "{zone}");
    }
}

#[test]
fn a_zone_may_be_wider_than_half_the_globe() {
    let band = polygon(&[ring(-180.0, -60.0, 180.0, 60.0), ring(100.0, 0.0, 110.0, 10.0)]);
    assert_eq!([-170.0, 0.0, 105.0, 170.0].map(|lon| covers(&band, 5.0, lon)), [true, true, false, true]);
    let cap = polygon(&[json!([[-180, -70], [-60, -65], [60, -65], [180, -70], [180, -90], [-180, -90]])]);
    assert!(covers(&cap, -80.0, 0.0) && covers(&cap, -80.0, -170.0) && !covers(&cap, -60.0, 0.0));
}

#[test]
fn a_file_that_is_no_boundary_says_why() {
    for (text, cause) in [
        ("", "not GeoJSON"),
        (r#"{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[[1, "#, "line 1"),
        (r#"{"type": "Feature", "geometry": null}"#, "no polygon"),
        (r#"{"type": "MultiPolygon", "coordinates": []}"#, "no polygon"),
        (r#"{"type": "Polygon", "coordinates": [[]]}"#, "no polygon"),
        (r#"{"type": "Polygon", "coordinates": [[1, 2], [3, 4]]}"#, "not nested"),
        (r#"{"type": "Polygon", "coordinates": [[[500000, 5400000]]]}"#, "in degrees"),
        (&format!(r#"{{"type": "Polygon", "coordinates": {}"#, "[".repeat(100_000)), "recursion limit"),
    ] {
        let error = Boundary::from_geojson(text.as_bytes()).err().unwrap();
        assert!(error.contains(cause), "{error}");
    }
}

/// The code `2-5` runs from 2° to 5° east, in any scheme.
struct Strips;

impl Atlas for Strips {
    fn find(&self, Geocode { code, .. }: &Geocode) -> Found {
        if code.starts_with("bad") {
            return Found::Unusable(format!("{code} is bad").into());
        }
        let Some((west, east)) = code.split_once('-') else { return Found::Nothing };
        let strip = polygon(&[ring(west.parse().unwrap(), 0.0, east.parse().unwrap(), 1.0)]);
        Found::Boundary(Arc::new(Boundary::from_geojson(strip.to_string().as_bytes()).unwrap()))
    }
}

fn shaped_within(xml: &str, max_bytes: usize) -> Document {
    let document = with_boundaries(Document::read(xml, &ReadOptions::default()).unwrap(), &Strips, max_bytes).unwrap();
    assert_eq!(without_boundaries(&document), xml);
    document
}

fn shaped(xml: &str) -> Document {
    shaped_within(xml, usize::MAX)
}

/// With one geocode that holds all the pairs, as in an index.
fn area(pairs: &[(&str, &str)]) -> String {
    let pair = |(name, value): &(&str, &str)| format!("<valueName>{name}</valueName><value>{value}</value>");
    format!("<area><areaDesc>A</areaDesc><geocode>{}</geocode></area>", pairs.iter().map(pair).collect::<String>())
}

fn zones(document: &Document) -> Vec<&str> {
    document.body().split(" zone=\"").skip(1).map(|rest| rest.split_once('"').unwrap().0).collect()
}

#[test]
fn polygons_go_before_the_geocodes_with_their_prefix_and_namespace() {
    const RING: &str = "0,1 0,2 1,2 1,1 0,1";
    for (before, polygon, after) in [
        ("<area> <!-- a --> ", format!("<polygon zone=\"Z/1-2\">{RING}</polygon>"), "<geocode>Z=1-2</geocode></area>"),
        (
            "<entry xmlns:c='urn:c'><c:polygon> </c:polygon>",
            format!("<c:polygon zone=\"Z&amp;/1-2\">{RING}</c:polygon>"),
            "<c:geocode><valueName>Z&amp;</valueName><value>\n1-2 1-2</value></c:geocode></entry>",
        ),
        (
            "<item>",
            format!("<c:polygon xmlns:c=\"urn:c\" zone=\"Z/1-2\">{RING}</c:polygon>"),
            "<c:geocode xmlns:c='urn:c'>Z=1-2</c:geocode></item>",
        ),
        (
            "<item>",
            format!("<polygon xmlns=\"urn:c\" zone=\"Z/1-2\">{RING}</polygon>"),
            "<geocode xmlns='urn:c'>Z=1-2</geocode></item>",
        ),
    ] {
        assert_eq!(shaped(&[before, after].concat()).body(), [before, &polygon, after].concat());
    }
}

#[test]
fn a_mere_point_or_a_broken_polygon_is_no_shape() {
    for shape in ["<circle>0,0 0</circle>", "<polygon>unknown</polygon>"] {
        assert!(shaped(&format!("<area>{shape}<geocode>Z=1-2</geocode></area>")).body().contains("<polygon zone="));
    }
}

#[test]
fn an_area_with_a_shape_of_its_own_is_left_alone() {
    for shape in ["<polygon>0,0 0,1 1,1 0,0</polygon>", "<polygon/><circle>0,0 5</circle>"] {
        let xml = format!("<area>{shape}<geocode>Z=1-2</geocode></area>");
        assert_eq!(shaped(&xml).body(), xml);
        assert_eq!(Coverage::of(&shaped(&xml)), Some(Coverage { areas: 1, ..Coverage::default() }));
    }
}

#[test]
fn the_finest_scheme_is_chosen_and_a_coarser_one_fills_its_gaps() {
    let chosen = |pairs| zones(&shaped(&area(pairs))).join(" ");
    assert_eq!(chosen(&[("STATE", "0-9"), ("TOWN", "1-2 4-5")]), "TOWN/1-2 TOWN/4-5");
    assert_eq!(chosen(&[("SAME", "1-2"), ("UGC", "1-3")]), "UGC/1-3");
    assert_eq!(chosen(&[("STATE", "0-20"), ("COUNTY", "0-9"), ("TOWN", "1-2 retired")]), "TOWN/1-2 COUNTY/0-9");
    assert_eq!(chosen(&[("LAND", "1-2"), ("SEA", "5-9")]), "LAND/1-2 SEA/5-9");
}

#[test]
fn coverage_tells_whole_areas_from_partial_and_shapeless_ones() {
    let areas = [
        area(&[("FIPS6", "unfiled"), ("UGC", "1-2")]),
        area(&[("FIPS6", "unfiled"), ("UGC", "1-2 retired")]),
        area(&[("UGC", "lost")]),
        area(&[]),
    ];
    let coverage = Coverage::of(&shaped(&format!("<info>{}</info>", areas.concat()))).unwrap();
    assert_eq!(
        coverage.shortfall().unwrap(),
        "2 of 4 areas (50%) have no shape, and 1 only part of theirs, so a test of a place can miss their alerts; \
         boundaries are missing for geocodes such as UGC/retired, UGC/lost"
    );
    assert_eq!(Coverage::of(&shaped("<map><area/></map>")), None);
}

#[test]
fn the_towns_that_dwd_lists_beside_its_polygon_lack_no_shape() {
    let outline = "<area><areaDesc>polygonal event area</areaDesc><polygon>0,0 0,1 1,1 0,0</polygon></area>";
    let town = area(&[("WARNCELLID", "8")]);
    let xml = format!("<alert><info>{outline}{town}{town}</info><info>{town}</info></alert>");
    let coverage = Coverage::of(&shaped(&xml)).unwrap();
    assert_eq!((coverage.areas, coverage.without_shape), (2, 1));
}

#[test]
fn a_boundary_that_does_not_fit_is_named_and_later_ones_are_still_added() {
    let xml = area(&[("Z", "1-2 100.123456-101.123456 3-4")]);
    let limit = shaped(&area(&[("Z", "1-2 ..................... 3-4")])).body().len();
    let document = shaped_within(&xml, limit);
    assert_eq!((zones(&document), document.body().len()), (vec!["Z/1-2", "Z/3-4"], limit));
    assert!(document.warnings()[0].starts_with("1:29: the boundary of Z/100.123456-101.123456 would pass the size"));
}

#[test]
fn bad_files_and_look_ups_are_bounded() {
    let codes: Vec<_> = (0..200_001).map(|number| format!("bad{number}")).collect();
    let document = shaped(&area(&[("Z", &codes.join(" "))]));
    let [named @ .., last_named, limit] = document.warnings() else { panic!() };
    assert_eq!((named.len(), &*named[0]), (9, "1:29: bad0 is bad; it was not used"));
    assert!(last_named.ends_with("nor were 199990 more bad files") && limit.contains("over 200000 boundaries"));
}

//! Polygons from the operator's files, for areas that have only geocodes.

use std::fs;
use std::path::Path;
use std::process::Output;

use serde_json::json;
use tempfile::TempDir;

use crate::alerts::messages::{living_in, message, vtec};
use crate::alerts::{NOTHING, Person};
use crate::support::api::{profile, strings};
use crate::support::tidings::{Tidings, command};
use crate::support::until;

/// The same square as that zone has in [`living_in`].
fn write_zone(file: &Path, zone: u32) {
    let ring = [[8, zone], [9, zone], [9, zone + 1], [8, zone + 1], [8, zone]];
    let feature = json!({ "type": "Feature", "geometry": { "type": "Polygon", "coordinates": [ring] } });
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(file, feature.to_string()).unwrap();
}

/// With `UGC/Z1` and `UGC/Z2`.
pub fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    for zone in [1, 2] {
        write_zone(&folder.path().join(format!("UGC/Z{zone}.geojson")), zone);
    }
    folder
}

pub fn serve(folder: &Path) -> Tidings {
    Tidings::start(&["--boundaries", folder.to_str().unwrap()])
}

fn flood_in(scheme: &str, codes: &str, fields: &str) -> String {
    let geocode = format!("<geocode><valueName>{scheme}</valueName><value>{codes}</value></geocode>");
    format!("<info>{fields}<headline>Flood</headline><area><areaDesc>Lakes</areaDesc>{geocode}</area></info>")
}

fn alert(number: u32, scheme: &str, codes: &str) -> String {
    message(number, "Alert", &[], &[flood_in(scheme, codes, "")])
}

fn run_match(folder: &Path, query: &str, xml: &str) -> Output {
    let document = tempfile::NamedTempFile::new().unwrap();
    fs::write(&document, xml).unwrap();
    command().args(["match", "--query", query, "--boundaries"]).arg(folder).arg(document.path()).output().unwrap()
}

#[test]
fn an_alert_and_its_end_reach_those_who_live_in_its_zones() {
    let folder = folder();
    let tidings = serve(folder.path());
    let mut people = [1, 2, 3].map(|zone| Person::following(&tidings, &living_in(&[zone]), ""));
    let [first, second, outside] = &mut people;

    tidings.admin().event("s", &message(1, "Alert", &[], &[flood_in("UGC", "Z1 Z2", &vtec("NEW", "FL.W"))]));
    assert_eq!([first.told(), second.told()], [["new Flood"]; 2]);
    tidings.admin().event("s", &message(2, "Cancel", &[1], &[flood_in("UGC", "Z2", &vtec("CAN", "FL.W"))]));
    assert_eq!(second.told(), ["end Cancelled: Flood"]);
    assert_eq!([first.told(), outside.told()], [NOTHING; 2]);
}

#[test]
fn match_gives_polygons_to_an_index_with_several_pairs_in_a_geocode_and_several_codes_in_a_value() {
    let folder = folder();
    fs::create_dir(folder.path().join("SAME")).unwrap();
    std::os::unix::fs::symlink("../UGC/Z2.geojson", folder.path().join("SAME/000002.geojson")).unwrap();
    let entry = |title, counties, zones| {
        format!(
            "<entry><title>{title}</title><cap:polygon></cap:polygon><cap:geocode><valueName>FIPS6</valueName>\
             <value>{counties}</value><valueName>UGC</valueName><value>{zones}</value></cap:geocode></entry>"
        )
    };
    let entries = [entry("zones", "000009", "Z1 Z2"), entry("county", "000002", "Z7"), entry("lost", "", "Z8")];
    let index = format!("<feed xmlns:cap='urn:cap'>{}</feed>", entries.concat());

    let query = "WHERE <entry><title>$t</><cap:polygon>$p</></>, covers($p, 2.5, 8.5) CONSTRUCT $t";
    let output = run_match(folder.path(), query, &index);
    assert_eq!(String::from_utf8_lossy(&output.stdout), "zones\ncounty\n");
    let warning = String::from_utf8_lossy(&output.stderr);
    assert!(warning.contains("1 of 3 areas (34%) have no shape") && warning.contains("UGC/Z8"), "{warning}");
}

#[test]
fn a_code_is_never_taken_for_a_path() {
    let outer = folder();
    let inner = outer.path().join("inner");
    write_zone(&inner.join("UGC/Z3.geojson"), 3);
    write_zone(&inner.join("Z1.geojson"), 1);
    write_zone(&outer.path().join("Z1.geojson"), 1);
    let elsewhere = outer.path().join("UGC");
    let long = "Z".repeat(5000);
    let areas = [
        ("UGC", "../../UGC/Z1"),
        ("../UGC", "Z1"),
        ("..", "Z1"),
        (".", "Z1"),
        (" ", "Z1"),
        (elsewhere.to_str().unwrap(), "Z1"),
        ("UGC", &long),
        ("ugc", "Z3"),
    ];
    let infos = areas.map(|(scheme, code)| flood_in(scheme, code, ""));

    let output = run_match(&inner, "//polygon", &message(1, "Alert", &[], &infos));
    let polygons = String::from_utf8_lossy(&output.stdout);
    assert!(polygons.lines().count() == 1 && polygons.contains("zone=\"ugc/Z3\""), "{polygons}");
    assert!(!String::from_utf8_lossy(&output.stderr).contains("is bad"));
}

#[test]
fn a_missing_folder_is_an_error_at_the_start() {
    let folder = folder();
    let missing = folder.path().join("nowhere");
    let mut serve = command();
    serve.current_dir(&folder).args(["serve", "--listen", "127.0.0.1:0", "--boundaries"]).arg(&missing);
    for output in [serve.output().unwrap(), run_match(&missing, "/a", "<a/>")] {
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(error.contains("--boundaries: cannot read the folder") && error.contains("nowhere"), "{error}");
        assert_eq!(output.status.code(), Some(2));
    }
}

#[test]
fn bad_files_are_named_cost_no_document_and_count_once_they_are_mended() {
    let folder = folder();
    let file = |name: &str| folder.path().join(format!("UGC/{name}.geojson"));
    fs::write(file("Z2"), "{\"type\": ").unwrap();
    fs::create_dir(file("folder")).unwrap();
    fs::File::create(file("huge")).unwrap().set_len(1 << 30).unwrap();
    std::os::unix::fs::symlink("nowhere", file("link")).unwrap();
    let tidings = serve(folder.path());
    let me = tidings.subscriber();
    me.follow(&living_in(&[1]), "");
    me.follow(&living_in(&[2]), "");

    let xml = alert(1, "UGC", "Z1 Z2 folder huge link");
    assert_eq!(tidings.admin().event("s", &xml), 1);
    let published = tidings.admin().send("POST", "/v1/sources/s/documents", &xml).is(202);
    let warnings = strings(&published["warnings"]);
    let causes = ["Z2.geojson is bad: it is not GeoJSON", "not a regular file", "size limit", "UGC/link.geojson"];
    assert!(warnings.len() == 4 && warnings.iter().zip(causes).all(|(warning, cause)| warning.contains(cause)));
    assert_eq!(me.get("/v1/sources/s")["health"]["repairs"], published["warnings"]);
    assert!(!published.text.contains(folder.path().to_str().unwrap()));
    until("the log to name the last", || tidings.output().contains("UGC/link.geojson"));
    assert_eq!(tidings.output().matches("UGC/Z2.geojson").count(), 1);

    write_zone(&file("Z2"), 2);
    assert_eq!(tidings.admin().event("s", &alert(2, "UGC", "Z2")), 1);
}

#[test]
fn a_source_and_the_preview_of_a_profile_for_a_place_say_what_share_has_no_shape() {
    let folder = folder();
    let tidings = serve(folder.path());
    let (admin, me) = (tidings.admin(), tidings.subscriber());
    admin.event("other", "<a/>");
    for (number, codes) in (1..).zip(["Z1", "Z2", "Z1 Z8", "Z9"]) {
        admin.event("s", &alert(number, "UGC", codes));
    }
    admin.event("s", &message(5, "Cancel", &[1], &[]));

    let areas = json!({ "count": 4, "without_shape": 1, "partly_shaped": 1, "missing": ["UGC/Z9", "UGC/Z8"] });
    assert_eq!(me.get("/v1/sources/s")["areas"], areas);
    for list in [me.all("/v1/sources"), admin.all("/v1/admin/sources")] {
        assert_eq!([&list[0]["areas"], &list[1]["areas"]], [&json!(null), &areas]);
    }

    let warns = |query: &str| {
        me.send("POST", "/v1/preview", profile(query, "")).is(200).text.contains("1 of 4 areas (25%) have no shape")
    };
    assert!(warns(&living_in(&[1])));
    assert!(warns("WHERE <circle>$c</>, 5 > distance_km($c, 1, 8) CONSTRUCT $c"));
    assert!(!warns(r#"WHERE <headline>$h</> IN "s" CONSTRUCT $h"#));
}

#[test]
fn a_retry_is_the_same_document_though_the_boundaries_have_changed() {
    let folder = folder();
    let tidings = serve(folder.path());
    let publish = |codes| {
        let key = [("idempotency-key", "k")];
        tidings.admin().try_send("POST", "/v1/sources/s/documents", &key, alert(1, "UGC", codes)).unwrap()
    };
    let first = publish("Z1 Z3").is(202).string("id");
    write_zone(&folder.path().join("UGC/Z3.geojson"), 3);
    assert_eq!(publish("Z1 Z3").is(202).string("id"), first);
    publish("Z2").refused(422, "a different document");
}

//! What it costs to read JSON, beside the same data as XML.

use fastrand::Rng;
use serde_json::{Value, json};
use tidings::{Arrival, Document, Matcher, ReadOptions};

use crate::common::report;
use crate::{Wanted, engine_of, milliseconds, ratio};

type Record = fn(&mut Rng) -> Value;
const KINDS: [(&str, Record); 4] = [("feed", item), ("quakes", quake), ("polygons", area), ("numbers", numbers)];

/// The XML is what the JSON is read as. Both are read, and matched against one query that finds nothing.
pub fn notations() {
    let engine = engine_of(["//nothing".to_owned()]);
    let mut rng = Rng::with_seed(1);
    for (name, record) in KINDS {
        let records = json!({ "items": (0..300).map(|_| record(&mut rng)).collect::<Vec<_>>() });
        for (layout, json) in [("compact", format!("{records}")), ("indented", format!("{records:#}"))] {
            let [xml, json] = [as_xml(&json), json].map(|text| vec![text; 20]);
            let time = |documents| milliseconds(&engine, documents, Wanted::Ids);
            report("json-over-xml", format!("{name}, {layout}"), ratio(|| time(&json), || time(&xml)), "times");
        }
    }
}

fn as_xml(json: &str) -> String {
    let whole = engine_of(["/json".to_owned()]);
    let document = Document::read(json, &ReadOptions::default()).unwrap();
    let matches = Matcher::new().run(&whole, &Arrival::new(&document)).unwrap();
    matches.results().next().unwrap().1[0].to_string()
}

fn prose(rng: &mut Rng, words: usize) -> String {
    let word = |_| (0..rng.usize(2..10)).map(|_| rng.lowercase()).collect::<String>();
    (0..words).map(word).collect::<Vec<_>>().join(" ")
}

fn degrees(rng: &mut Rng) -> f64 {
    f64::from(rng.i32(-800_000..800_000)) / 10_000.0
}

fn item(rng: &mut Rng) -> Value {
    let content: String = (0..5).map(|_| format!("<p class=\"text\">{}</p>\n", prose(rng, 40))).collect();
    json!({ "id": rng.u32(..).to_string(), "title": prose(rng, 8), "url": "https://news.example/story", "content_html": content })
}

fn quake(rng: &mut Rng) -> Value {
    let properties =
        json!({ "mag": 4.5, "place": prose(rng, 6), "time": rng.u64(..1 << 41), "felt": null, "type": "earthquake" });
    json!({ "type": "Feature", "properties": properties, "geometry": { "type": "Point", "coordinates": [degrees(rng), degrees(rng), 10] } })
}

fn area(rng: &mut Rng) -> Value {
    let ring: Vec<_> = (0..40).map(|_| [degrees(rng), degrees(rng)]).collect();
    json!({ "type": "Feature", "geometry": { "type": "Polygon", "coordinates": [ring] } })
}

fn numbers(rng: &mut Rng) -> Value {
    json!({ "station": prose(rng, 1), "levels": (0..100).map(|_| rng.u8(..)).collect::<Vec<_>>() })
}

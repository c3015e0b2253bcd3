//! QuakeML: an earthquake keeps its id while its magnitude and place are revised.

use super::Record;
use super::element::{Element, mark};
use super::entry::Entry;

pub fn event(element: Element) -> Option<Record> {
    let id = element.attribute("publicID")?;
    let entry = Entry { identities: vec![mark(["quakeml", &id])], content: mark([element.as_written()]), date: None };
    Some(Record { entry: Some(entry), ..Record::at(element) })
}

//! SIRI and DATEX II.

use serde_json::json;

use super::{Kitchen, NOTHING};

fn siri(situations: &[String]) -> String {
    let situations = situations.concat();
    format!("<Siri><SituationExchangeDelivery><Situations>{situations}</Situations></SituationExchangeDelivery></Siri>")
}

fn situation(summary: &str, fields: &str) -> String {
    let number = format!("<SituationNumber>{summary}</SituationNumber>");
    format!("<PtSituationElement>{number}<Summary>{summary}</Summary>{fields}</PtSituationElement>")
}

fn affecting(line: &str) -> String {
    format!("<Affects><Networks><AffectedLine>{line}</AffectedLine></Networks></Affects>")
}

#[test]
fn a_line_is_its_reference_or_the_last_part_of_that_or_its_published_name() {
    let named = "<LineRef>X:Line:0099</LineRef><PublishedLineName>N5</PublishedLineName>";
    let kitchen = Kitchen::with(&siri(&[
        situation("Eleven", &affecting("<LineRef>X:Line:11</LineRef><LineRef>Y:Line:11</LineRef>")),
        situation("Longer", &affecting("<LineRef>X:Line:111</LineRef>")),
        situation("Night", &format!("<Consequences><Consequence>{}</Consequence></Consequences>", affecting(named))),
    ]));
    assert_eq!(kitchen.headings("line", json!({ "line": 11 })), ["Eleven"]);
    assert_eq!(kitchen.headings("line", json!({ "line": "X:Line:111" })), ["Longer"]);
    assert_eq!(kitchen.headings("line", json!({ "line": "n5" })), ["Night"]);
    assert_eq!(kitchen.headings("line", json!({ "line": "1" })), NOTHING);
}

#[test]
fn a_situation_in_two_languages_is_one_fragment() {
    let texts = "<Summary>Stengt</Summary><Description>Use the tram</Description><Description>Ta trikken</Description>";
    let kitchen = Kitchen::with(&siri(&[situation("Closed", texts)]));
    assert_eq!(kitchen.cards("everything", json!({})), ["Closed · Stengt · Use the tram · Ta trikken"]);
    assert_eq!(kitchen.headings("words", json!({ "text": "stengt trikken" })), ["Closed"]);
}

#[test]
fn a_draft_is_told_when_it_is_published_in_the_same_words() {
    let kitchen = Kitchen::with(&siri(&[]));
    kitchen.follow("everything", json!({}));
    for progress in ["draft", "open"] {
        kitchen.publish(&siri(&[situation("Works", &format!("<Progress>{progress}</Progress>"))]));
    }
    assert_eq!(kitchen.told(), ["Works"]);
}

#[test]
fn a_cancelled_journey_says_so_first() {
    let kitchen = Kitchen::with(
        "<Siri><EstimatedTimetableDelivery><EstimatedVehicleJourney><LineRef>X:Line:2</LineRef>\
         <DestinationName>Harbour</DestinationName><Cancellation>true</Cancellation>\
         </EstimatedVehicleJourney></EstimatedTimetableDelivery></Siri>",
    );
    assert_eq!(kitchen.cards("line", json!({ "line": "2" })), ["Cancelled · X:Line:2 · Harbour"]);
}

#[test]
fn a_situation_on_the_roads_is_one_fragment_whatever_its_records_have() {
    let kitchen = Kitchen::with(
        "<m:container xmlns:m='urn:m' xmlns:s='urn:s' xmlns:xsi='urn:xsi'><s:situation id='1'>\
         <s:situationRecord id='a'><s:generalPublicComment><s:comment><m:values><m:value>Bridge shut</m:value>\
         </m:values></s:comment></s:generalPublicComment><s:where><s:roadNumber>A4</s:roadNumber></s:where>\
         </s:situationRecord><s:situationRecord id='b'><s:roadMaintenanceType>roadworks</s:roadMaintenanceType>\
         </s:situationRecord></s:situation>\
         <s:situation id='2'><s:situationRecord id='c' xsi:type='Accident'/></s:situation></m:container>",
    );
    assert_eq!(kitchen.cards("everything", json!({})), ["Bridge shut · roadworks · A4", "Accident"]);
    assert_eq!(kitchen.headings("words", json!({ "text": "a4 bridge" })), ["Bridge shut"]);
}

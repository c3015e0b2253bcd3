//! SIRI: public transport's disruptions, estimated journeys and vehicle positions.

use super::recipes::{Draft, Recipe};
use super::survey::Survey;
use super::values::Kind;
use super::{Format, KnownRecord};

/// Each kind of delivery, with the element of its journeys.
const JOURNEYS: [(&str, &str); 3] = [
    ("EstimatedTimetableDelivery", "EstimatedVehicleJourney"),
    ("VehicleMonitoringDelivery", "MonitoredVehicleJourney"),
    ("StopMonitoringDelivery", "MonitoredVehicleJourney"),
];

const SITUATION_FIELDS: &str = "\
OPTIONAL <*:SituationNumber>$id</>
OPTIONAL <*:ParticipantRef>$participant</>
OPTIONAL <*:Version>$version</>
OPTIONAL <*:VersionedAtTime>$updated</>
OPTIONAL <*:Progress>$progress</>
OPTIONAL <*:Severity>$severity</>
OPTIONAL <*:Summary>$summary</>
OPTIONAL <*:Description>$description</>";

/// A draft may be published under the same version and words, so the attributes of `text` make that a change.
const SITUATION: &str = r#"
<situation ID=Situation($participant, $id, $position) id=$id version=$version updated=$updated>
  <text ID=Text() participant=$participant progress=$progress severity=$severity>
    { WHERE <*:Summary>$words</> IN $record CONSTRUCT <summary>$words</> }
    { WHERE <*:Description>$words</> IN $record, NOT $words = $summary CONSTRUCT <description>$words</> }
    { WHERE <*.(*:ReasonName|*:Condition|*:LineRef)>$code</> IN $record, NOT ($summary != "" OR $description != "")
      LIMIT 5 CONSTRUCT <about>$code</> }
    { WHERE <*:Advice>$words</> IN $record CONSTRUCT <advice>$words</> }
    { WHERE <*:Affects.*.(*:PublishedLineName|*:StopPointName|*:PlaceName)>$name</> IN $record
      LIMIT 10 CONSTRUCT <affects>$name</> }
  </>
</>"#;

const JOURNEY_FIELDS: &str = "\
OPTIONAL <*:FramedVehicleJourneyRef?.*:DatedVehicleJourneyRef>$id</>
OPTIONAL <*:FramedVehicleJourneyRef.*:DataFrameRef>$day</>
OPTIONAL <*:VehicleRef>$vehicle</>
OPTIONAL <*:LineRef>$reference</>
OPTIONAL <*:PublishedLineName>$name</>
OPTIONAL <*:OriginName>$from</>
OPTIONAL <*:DestinationName>$to</>";

const JOURNEY: &str = r#"
<journey ID=Journey($id, $day, $vehicle, $position)>
  { WHERE <*:Cancellation>true</> IN $record CONSTRUCT <state>Cancelled</> }
  <line journey=$id day=$day vehicle=$vehicle>
    $name { WHERE NOT $name != "" CONSTRUCT $reference }
  </>
  <from>$from</>
  <to>$to</>
  { WHERE <*.(*:ExpectedDepartureTime|*:OriginAimedDepartureTime)>$time</> IN $record
    LIMIT 1 CONSTRUCT <departure>$time</> }
  { WHERE <*:Delay>$delay</> IN $record CONSTRUCT <delay>$delay</> }
</>"#;

pub struct Siri;

impl Format for Siri {
    fn name(&self) -> &'static str {
        "siri"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        // SOAP has an envelope in the place of the root.
        survey.root_name() == Some("Siri") || survey.named("SituationExchangeDelivery").next().is_some()
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[
            KnownRecord {
                element: "PtSituationElement",
                key: &["SituationNumber"],
                shown: &["Summary|Progress", "Description", "//Uri"],
                tested: &["//LineRef", "//StopPointRef", "Summary", "Severity"],
            },
            KnownRecord {
                element: "EstimatedVehicleJourney",
                key: &[],
                shown: &[
                    "PublishedLineName|LineRef",
                    "//StopPointName|//StopPointRef",
                    "//ExpectedDepartureTime",
                    "Cancellation",
                ],
                tested: &["LineRef", "//StopPointName", "//StopPointRef", "DirectionRef", "Cancellation"],
            },
            KnownRecord {
                element: "VehicleActivity",
                key: &[],
                shown: &["//PublishedLineName|//LineRef", "//DestinationName", "//Delay"],
                tested: &["//LineRef", "//DestinationName", "//VehicleRef"],
            },
        ]
    }

    fn recipes(&self, survey: &Survey) -> Vec<Recipe> {
        let has = |name| survey.named(name).next().is_some();
        let has_situations = has("SituationExchangeDelivery");
        let all = match JOURNEYS.into_iter().find(|&(delivery, _)| has(delivery)) {
            Some((_, element)) if !has_situations => journeys(element),
            // A choice of names costs the engine its shortcut, so it is written only where it is needed.
            _ if has("RoadSituationElement") => situations("*:PtSituationElement|*:RoadSituationElement"),
            _ => situations("*:PtSituationElement"),
        };
        let mut recipes = Recipe::basics(&all);
        recipes.push(Recipe::line(all.with("<*.(*:LineRef|*:PublishedLineName)>$line</>"), lines_seen(survey)));
        recipes
    }
}

fn situations(element: &str) -> Draft {
    Draft {
        record: format!("{element}[$position]"),
        fields: SITUATION_FIELDS.into(),
        searched: "$summary, $description",
        template: SITUATION.into(),
        ..Draft::default()
    }
}

fn journeys(element: &str) -> Draft {
    Draft {
        record: format!("*:{element}[$position]"),
        fields: JOURNEY_FIELDS.into(),
        searched: "$name, $reference, $from, $to",
        template: JOURNEY.into(),
        ..Draft::default()
    }
}

/// The published names first, and then the last parts of references.
fn lines_seen(survey: &Survey) -> impl Iterator<Item = String> {
    let values =
        |name| survey.named(name).flat_map(|id| survey[id].values.commonest(Kind::Text)).map(|seen| seen.value);
    let last_part = |reference: String| reference.rsplit(':').next().unwrap_or_default().to_owned();

    values("PublishedLineName").chain(values("LineRef").map(last_part))
}

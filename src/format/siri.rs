//! SIRI: public transport's disruptions, estimated journeys and vehicle positions.

use super::survey::Survey;
use super::{Format, KnownRecord};

pub struct Siri;

impl Format for Siri {
    fn name(&self) -> &'static str {
        "siri"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.root_name() == Some("Siri")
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
}

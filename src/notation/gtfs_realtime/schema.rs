//! The numbers, names and types of GTFS-realtime's fields. A test compares them with Google's own bindings.

use Kind::*;

use super::enums::*;

pub struct Field {
    pub number: u32,
    pub name: &'static str,
    pub kind: Kind,
}

pub enum Kind {
    Message(&'static [Field]),
    Enum(Names),
    Text,
    Bool,
    Unsigned,
    Int32,
    Int64,
    Float,
    Double,
}

const fn field(number: u32, name: &'static str, kind: Kind) -> Field {
    Field { number, name, kind }
}

pub const FEED_MESSAGE: &[Field] =
    &[field(1, "header", Message(FEED_HEADER)), field(2, "entity", Message(FEED_ENTITY))];

const FEED_HEADER: &[Field] = &[
    field(1, "gtfs_realtime_version", Text),
    field(2, "incrementality", Enum(INCREMENTALITY)),
    field(3, "timestamp", Unsigned),
    field(4, "feed_version", Text),
];

const FEED_ENTITY: &[Field] = &[
    field(1, "id", Text),
    field(2, "is_deleted", Bool),
    field(3, "trip_update", Message(TRIP_UPDATE)),
    field(4, "vehicle", Message(VEHICLE_POSITION)),
    field(5, "alert", Message(ALERT)),
    field(6, "shape", Message(SHAPE)),
    field(7, "stop", Message(STOP)),
    field(8, "trip_modifications", Message(TRIP_MODIFICATIONS)),
];

const TRIP_UPDATE: &[Field] = &[
    field(1, "trip", Message(TRIP_DESCRIPTOR)),
    field(2, "stop_time_update", Message(STOP_TIME_UPDATE)),
    field(3, "vehicle", Message(VEHICLE_DESCRIPTOR)),
    field(4, "timestamp", Unsigned),
    field(5, "delay", Int32),
    field(6, "trip_properties", Message(TRIP_PROPERTIES)),
];

const TRIP_DESCRIPTOR: &[Field] = &[
    field(1, "trip_id", Text),
    field(2, "start_time", Text),
    field(3, "start_date", Text),
    field(4, "schedule_relationship", Enum(TRIP_RELATIONSHIP)),
    field(5, "route_id", Text),
    field(6, "direction_id", Unsigned),
    field(7, "modified_trip", Message(MODIFIED_TRIP_SELECTOR)),
];

const MODIFIED_TRIP_SELECTOR: &[Field] = &[
    field(1, "modifications_id", Text),
    field(2, "affected_trip_id", Text),
    field(3, "start_time", Text),
    field(4, "start_date", Text),
];

const VEHICLE_DESCRIPTOR: &[Field] = &[
    field(1, "id", Text),
    field(2, "label", Text),
    field(3, "license_plate", Text),
    field(4, "wheelchair_accessible", Enum(WHEELCHAIR_ACCESSIBLE)),
];

const STOP_TIME_UPDATE: &[Field] = &[
    field(1, "stop_sequence", Unsigned),
    field(2, "arrival", Message(STOP_TIME_EVENT)),
    field(3, "departure", Message(STOP_TIME_EVENT)),
    field(4, "stop_id", Text),
    field(5, "schedule_relationship", Enum(STOP_RELATIONSHIP)),
    field(6, "stop_time_properties", Message(STOP_TIME_PROPERTIES)),
    field(7, "departure_occupancy_status", Enum(OCCUPANCY_STATUS)),
];

const STOP_TIME_EVENT: &[Field] = &[
    field(1, "delay", Int32),
    field(2, "time", Int64),
    field(3, "uncertainty", Int32),
    field(4, "scheduled_time", Int64),
];

const STOP_TIME_PROPERTIES: &[Field] = &[
    field(1, "assigned_stop_id", Text),
    field(2, "stop_headsign", Text),
    field(3, "pickup_type", Enum(DROP_OFF_PICKUP_TYPE)),
    field(4, "drop_off_type", Enum(DROP_OFF_PICKUP_TYPE)),
];

const TRIP_PROPERTIES: &[Field] = &[
    field(1, "trip_id", Text),
    field(2, "start_date", Text),
    field(3, "start_time", Text),
    field(4, "shape_id", Text),
    field(5, "trip_headsign", Text),
    field(6, "trip_short_name", Text),
];

const VEHICLE_POSITION: &[Field] = &[
    field(1, "trip", Message(TRIP_DESCRIPTOR)),
    field(2, "position", Message(POSITION)),
    field(3, "current_stop_sequence", Unsigned),
    field(4, "current_status", Enum(VEHICLE_STOP_STATUS)),
    field(5, "timestamp", Unsigned),
    field(6, "congestion_level", Enum(CONGESTION_LEVEL)),
    field(7, "stop_id", Text),
    field(8, "vehicle", Message(VEHICLE_DESCRIPTOR)),
    field(9, "occupancy_status", Enum(OCCUPANCY_STATUS)),
    field(10, "occupancy_percentage", Unsigned),
    field(11, "multi_carriage_details", Message(CARRIAGE_DETAILS)),
];

const POSITION: &[Field] = &[
    field(1, "latitude", Float),
    field(2, "longitude", Float),
    field(3, "bearing", Float),
    field(4, "odometer", Double),
    field(5, "speed", Float),
];

const CARRIAGE_DETAILS: &[Field] = &[
    field(1, "id", Text),
    field(2, "label", Text),
    field(3, "occupancy_status", Enum(OCCUPANCY_STATUS)),
    field(4, "occupancy_percentage", Int32),
    field(5, "carriage_sequence", Unsigned),
];

const ALERT: &[Field] = &[
    field(1, "active_period", Message(TIME_RANGE)),
    field(2, "communication_period", Message(TIME_RANGE)),
    field(3, "impact_period", Message(TIME_RANGE)),
    field(5, "informed_entity", Message(ENTITY_SELECTOR)),
    field(6, "cause", Enum(CAUSE)),
    field(7, "effect", Enum(EFFECT)),
    field(8, "url", Message(TRANSLATED_STRING)),
    field(10, "header_text", Message(TRANSLATED_STRING)),
    field(11, "description_text", Message(TRANSLATED_STRING)),
    field(12, "tts_header_text", Message(TRANSLATED_STRING)),
    field(13, "tts_description_text", Message(TRANSLATED_STRING)),
    field(14, "severity_level", Enum(SEVERITY_LEVEL)),
    field(15, "image", Message(TRANSLATED_IMAGE)),
    field(16, "image_alternative_text", Message(TRANSLATED_STRING)),
    field(17, "cause_detail", Message(TRANSLATED_STRING)),
    field(18, "effect_detail", Message(TRANSLATED_STRING)),
];

const TIME_RANGE: &[Field] = &[field(1, "start", Unsigned), field(2, "end", Unsigned)];

const ENTITY_SELECTOR: &[Field] = &[
    field(1, "agency_id", Text),
    field(2, "route_id", Text),
    field(3, "route_type", Int32),
    field(4, "trip", Message(TRIP_DESCRIPTOR)),
    field(5, "stop_id", Text),
    field(6, "direction_id", Unsigned),
];

const TRANSLATED_STRING: &[Field] = &[field(1, "translation", Message(TRANSLATION))];

const TRANSLATION: &[Field] = &[field(1, "text", Text), field(2, "language", Text)];

const TRANSLATED_IMAGE: &[Field] = &[field(1, "localized_image", Message(LOCALIZED_IMAGE))];

const LOCALIZED_IMAGE: &[Field] = &[field(1, "url", Text), field(2, "media_type", Text), field(3, "language", Text)];

const SHAPE: &[Field] = &[field(1, "shape_id", Text), field(2, "encoded_polyline", Text)];

const STOP: &[Field] = &[
    field(1, "stop_id", Text),
    field(2, "stop_code", Message(TRANSLATED_STRING)),
    field(3, "stop_name", Message(TRANSLATED_STRING)),
    field(4, "tts_stop_name", Message(TRANSLATED_STRING)),
    field(5, "stop_desc", Message(TRANSLATED_STRING)),
    field(6, "stop_lat", Float),
    field(7, "stop_lon", Float),
    field(8, "zone_id", Text),
    field(9, "stop_url", Message(TRANSLATED_STRING)),
    field(11, "parent_station", Text),
    field(12, "stop_timezone", Text),
    field(13, "wheelchair_boarding", Enum(WHEELCHAIR_BOARDING)),
    field(14, "level_id", Text),
    field(15, "platform_code", Message(TRANSLATED_STRING)),
];

const TRIP_MODIFICATIONS: &[Field] = &[
    field(1, "selected_trips", Message(SELECTED_TRIPS)),
    field(2, "start_times", Text),
    field(3, "service_dates", Text),
    field(4, "modifications", Message(MODIFICATION)),
];

const SELECTED_TRIPS: &[Field] = &[field(1, "trip_ids", Text), field(2, "shape_id", Text)];

const MODIFICATION: &[Field] = &[
    field(1, "start_stop_selector", Message(STOP_SELECTOR)),
    field(2, "end_stop_selector", Message(STOP_SELECTOR)),
    field(3, "propagated_modification_delay", Int32),
    field(4, "replacement_stops", Message(REPLACEMENT_STOP)),
    field(5, "service_alert_id", Text),
    field(6, "last_modified_time", Unsigned),
];

const STOP_SELECTOR: &[Field] = &[field(1, "stop_sequence", Unsigned), field(2, "stop_id", Text)];

const REPLACEMENT_STOP: &[Field] = &[field(1, "travel_time_to_stop", Int32), field(2, "stop_id", Text)];

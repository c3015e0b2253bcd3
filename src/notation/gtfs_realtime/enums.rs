//! What the numbers of GTFS-realtime's enums are called.

pub type Names = &'static [(i32, &'static str)];

pub const INCREMENTALITY: Names = &[(0, "FULL_DATASET"), (1, "DIFFERENTIAL")];

pub const TRIP_RELATIONSHIP: Names = &[
    (0, "SCHEDULED"),
    (1, "ADDED"),
    (2, "UNSCHEDULED"),
    (3, "CANCELED"),
    (5, "REPLACEMENT"),
    (6, "DUPLICATED"),
    (7, "DELETED"),
    (8, "NEW"),
];

pub const WHEELCHAIR_ACCESSIBLE: Names =
    &[(0, "NO_VALUE"), (1, "UNKNOWN"), (2, "WHEELCHAIR_ACCESSIBLE"), (3, "WHEELCHAIR_INACCESSIBLE")];

pub const OCCUPANCY_STATUS: Names = &[
    (0, "EMPTY"),
    (1, "MANY_SEATS_AVAILABLE"),
    (2, "FEW_SEATS_AVAILABLE"),
    (3, "STANDING_ROOM_ONLY"),
    (4, "CRUSHED_STANDING_ROOM_ONLY"),
    (5, "FULL"),
    (6, "NOT_ACCEPTING_PASSENGERS"),
    (7, "NO_DATA_AVAILABLE"),
    (8, "NOT_BOARDABLE"),
];

pub const STOP_RELATIONSHIP: Names = &[(0, "SCHEDULED"), (1, "SKIPPED"), (2, "NO_DATA"), (3, "UNSCHEDULED")];

pub const DROP_OFF_PICKUP_TYPE: Names =
    &[(0, "REGULAR"), (1, "NONE"), (2, "PHONE_AGENCY"), (3, "COORDINATE_WITH_DRIVER")];

pub const VEHICLE_STOP_STATUS: Names = &[(0, "INCOMING_AT"), (1, "STOPPED_AT"), (2, "IN_TRANSIT_TO")];

pub const CONGESTION_LEVEL: Names = &[
    (0, "UNKNOWN_CONGESTION_LEVEL"),
    (1, "RUNNING_SMOOTHLY"),
    (2, "STOP_AND_GO"),
    (3, "CONGESTION"),
    (4, "SEVERE_CONGESTION"),
];

pub const CAUSE: Names = &[
    (1, "UNKNOWN_CAUSE"),
    (2, "OTHER_CAUSE"),
    (3, "TECHNICAL_PROBLEM"),
    (4, "STRIKE"),
    (5, "DEMONSTRATION"),
    (6, "ACCIDENT"),
    (7, "HOLIDAY"),
    (8, "WEATHER"),
    (9, "MAINTENANCE"),
    (10, "CONSTRUCTION"),
    (11, "POLICE_ACTIVITY"),
    (12, "MEDICAL_EMERGENCY"),
    (13, "SPECIAL_EVENT"),
];

pub const EFFECT: Names = &[
    (1, "NO_SERVICE"),
    (2, "REDUCED_SERVICE"),
    (3, "SIGNIFICANT_DELAYS"),
    (4, "DETOUR"),
    (5, "ADDITIONAL_SERVICE"),
    (6, "MODIFIED_SERVICE"),
    (7, "OTHER_EFFECT"),
    (8, "UNKNOWN_EFFECT"),
    (9, "STOP_MOVED"),
    (10, "NO_EFFECT"),
    (11, "ACCESSIBILITY_ISSUE"),
];

pub const SEVERITY_LEVEL: Names = &[(1, "UNKNOWN_SEVERITY"), (2, "INFO"), (3, "WARNING"), (4, "SEVERE")];

pub const WHEELCHAIR_BOARDING: Names = &[(0, "UNKNOWN"), (1, "AVAILABLE"), (2, "NOT_AVAILABLE")];

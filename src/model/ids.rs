//! A type for each kind of id, so that none can be passed for another. All are 64-bit numbers in the database and in
//! stored JSON, and opaque strings in the API.

use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::time::Time;

pub trait Id: Copy {
    fn from_number(number: i64) -> Self;

    fn number(self) -> i64;
}

macro_rules! id {
    ($(#[$comment:meta])* $name:ident) => {
        $(#[$comment])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, sqlx::Type)]
        #[serde(transparent)]
        #[sqlx(transparent)]
        pub struct $name(i64);

        impl Id for $name {
            fn from_number(number: i64) -> Self {
                Self(number)
            }

            fn number(self) -> i64 {
                self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl FromStr for $name {
            type Err = ParseIntError;

            fn from_str(text: &str) -> Result<Self, ParseIntError> {
                text.parse().map(Self)
            }
        }
    };
}

/// An id that any node makes by itself, with [`new_id`].
pub trait LocalId: Id {}

macro_rules! local_id {
    ($(#[$comment:meta])* $name:ident) => {
        id!($(#[$comment])* $name);

        impl LocalId for $name {}
    };
}

local_id!(SubscriberId);
local_id!(TokenId);
local_id!(DeviceId);
local_id!(PlaceId);
local_id!(SourceId);
local_id!(
    /// Of a list of fragments, which many inbox items may share.
    ContentId
);
local_id!(DeliveryId);
local_id!(NoticeId);
local_id!(
    /// Of the messages about one alert or disruption.
    ThreadId
);
local_id!(
    /// Of one run of one process.
    NodeId
);
local_id!(
    /// An id of nothing, for where only its order or its being unique matters.
    Serial
);

id!(
    /// A reading of the database's clock, which orders all documents and profile revisions by their commits.
    Tick
);
id!(
    /// The tick at which it was accepted.
    DocumentId
);
id!(
    /// The tick at which a profile came to have this text.
    RevisionId
);
id!(
    /// The tick of its first revision.
    ProfileId
);

id!(
    /// Of the deliveries that wait behind one host, subscriber or destination, or in one large fan-out.
    LineId
);

impl LineId {
    /// That of deliveries which wait only for their time.
    pub const NONE: Self = Self(0);
    /// Fan-outs have the ids up to here, which take few bytes to store.
    pub const LAST_CROWD: Self = Self(i32::MAX as i64);
    /// With this bit, a crowd's id is that of its *siding*, for its deliveries that are leased or wait for a retry.
    pub const SIDING: i64 = 2;

    /// `None` unless this is a siding.
    pub fn crowd_of_siding(self) -> Option<Self> {
        (self <= Self::LAST_CROWD && self.0 & Self::SIDING != 0).then_some(Self(self.0 & !Self::SIDING))
    }
}

impl Tick {
    pub const LAST: Self = Self(i64::MAX);

    /// One for each microsecond, which is faster than ticks can be taken.
    pub fn unreached_at(time: Time) -> Self {
        Self(time.since(FIRST_MOMENT).as_micros() as i64)
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    /// This one and those after it.
    pub fn onward(self) -> impl Iterator<Item = Self> {
        (self.0..).map(Self)
    }

    pub fn document(self) -> DocumentId {
        DocumentId(self.0)
    }

    pub fn revision(self) -> RevisionId {
        RevisionId(self.0)
    }

    pub fn profile(self) -> ProfileId {
        ProfileId(self.0)
    }
}

impl DocumentId {
    pub fn tick(self) -> Tick {
        Tick(self.0)
    }
}

impl ProfileId {
    pub fn tick(self) -> Tick {
        Tick(self.0)
    }
}

impl RevisionId {
    pub fn tick(self) -> Tick {
        Tick(self.0)
    }
}

/// The start of 2025, from which 41 bits of milliseconds last until 2094.
const FIRST_MOMENT: Time = Time::from_millis(1_735_689_600_000);
const SPREAD_BITS: u32 = 22;

/// An id that rises with time. Each millisecond starts at a random place, so nodes need not agree on anything.
pub fn new_id<T: LocalId>() -> T {
    static LAST: Mutex<i64> = Mutex::new(0);
    let floor = first_id_at::<Serial>(Time::now()).0;
    let mut last = LAST.lock();
    *last = if *last >= floor { *last + 1 } else { floor + fastrand::i64(0..1 << SPREAD_BITS) };
    T::from_number(*last)
}

/// No id made at or after this time is lower.
pub fn first_id_at<T: LocalId>(time: Time) -> T {
    T::from_number((time.since(FIRST_MOMENT).as_millis() as i64) << SPREAD_BITS)
}

//! A subscriber's clock.

use jiff::civil;

#[derive(Clone, Debug, Default)]
pub struct Hours {
    /// An IANA name. Without one, it is UTC.
    pub time_zone: Option<String>,
    pub quiet: Option<QuietHours>,
}

/// Whole minutes of the day, which may run over midnight.
#[derive(Clone, Copy, Debug)]
pub struct QuietHours {
    pub start: civil::Time,
    pub end: civil::Time,
}

impl QuietHours {
    /// Seconds are dropped. `None` if no time is then left between the two.
    pub fn new(start: civil::Time, end: civil::Time) -> Option<Self> {
        let [start, end] = [start, end].map(|time| civil::time(time.hour(), time.minute(), 0, 0));
        (start != end).then_some(Self { start, end })
    }

    pub fn contains(self, time: civil::Time) -> bool {
        if self.start <= self.end {
            self.start <= time && time < self.end
        } else {
            self.start <= time || time < self.end
        }
    }
}

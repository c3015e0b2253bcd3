//! What a check has found.

#[derive(Clone, Copy, PartialEq)]
pub enum Grade {
    Good,
    /// It is not set up, which may be as intended.
    Off,
    /// Something may fail, or could not be checked.
    Doubtful,
    Bad,
}

pub struct Finding {
    pub subject: &'static str,
    pub grade: Grade,
    pub text: String,
    /// What to do. Only a good one has none.
    pub advice: Option<String>,
}

/// What is being checked.
#[derive(Clone, Copy)]
pub struct Subject(pub &'static str);

impl Subject {
    pub fn good(self, text: impl Into<String>) -> Finding {
        Finding { subject: self.0, grade: Grade::Good, text: text.into(), advice: None }
    }

    pub fn is(self, grade: Grade, text: impl Into<String>, advice: impl Into<String>) -> Finding {
        Finding { subject: self.0, grade, text: text.into(), advice: Some(advice.into()) }
    }

    /// For a trial whose error is the cause.
    pub fn tried(self, trial: Result<(), String>, if_good: impl Into<String>, advice: &str) -> Finding {
        match trial {
            Ok(()) => self.good(if_good),
            Err(cause) => self.is(Grade::Bad, cause, advice),
        }
    }
}

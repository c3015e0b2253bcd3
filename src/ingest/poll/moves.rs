//! Chooses between a declared URL and the one that it has moved to.
//!
//! No mistaken redirect sticks: the declared URL is asked again when the other fails, when the source is saved, and
//! once a day. No true move is lost either, since the other is still asked when the declared URL fails.

use super::fetch::{Failure, Fetched, Target, Validators};
use crate::ingest::keys::origin_of;
use crate::model::{DAY, Time};
use crate::store::moves::Move;

/// What is known of a URL before it is polled.
pub struct Whereabouts<'a> {
    pub declared: &'a str,
    pub moved: &'a Move,
    pub validators: Validators,
}

impl<'a> Whereabouts<'a> {
    /// Makes one attempt, or two if there is a move and the first fails.
    pub async fn ask<T, F>(&self, attempt: impl Fn(Target<'a>) -> F) -> Result<T, Failure>
    where
        F: Future<Output = Result<T, Failure>>,
    {
        let declared = self.declared;
        let Some(moved_to) = self.moved.to.as_deref() else {
            return attempt(Target { url: declared, declared, validators: self.validators.clone() }).await;
        };
        let there = Target { url: moved_to, declared, validators: self.validators.clone() };
        // The validators may be those of some other feed.
        let here = Target::plain(declared);
        let is_trusted = self.moved.trusted_at(Time::now()).is_some();
        let (first, second) = if is_trusted { (there, here) } else { (here, there) };

        // A server that asks us to wait would only be asked again, by its other URL.
        let leads_back = is_trusted && origin_of(declared) == origin_of(moved_to);
        let first = match attempt(first).await {
            Err(failure) if failure.asked_wait.is_none() || !leads_back => failure,
            outcome => return outcome,
        };
        attempt(second).await.map_err(|second| Failure {
            is_gone: first.is_gone && second.is_gone,
            asked_wait: first.asked_wait.max(second.asked_wait),
            ..second
        })
    }
}

/// What a successful fetch of `target` makes of the move that was known.
pub fn after(known: &Move, target: &Target, fetched: &Fetched) -> Move {
    let now = Time::now();
    let began_at_the_move = target.url != target.declared;
    let to =
        if fetched.has_moved { Some(fetched.url.to_string()) } else { known.to.clone().filter(|_| began_at_the_move) };
    let still_trusted = known.trusted_until.filter(|&until| began_at_the_move && now < until);
    Move { trusted_until: to.as_ref().map(|_| still_trusted.unwrap_or(now + DAY)), to }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_move_is_trusted_for_a_day_however_often_its_new_url_answers() {
        let (old, new) = ("https://old.example/", "https://new.example/");
        let fetched = |has_moved| Fetched {
            body: None,
            validators: Validators::default(),
            fresh_for: Duration::ZERO,
            hub_links: Default::default(),
            url: new.parse().unwrap(),
            has_moved,
        };
        let moved = after(&Move::default(), &Target::plain(old), &fetched(true));
        assert_eq!([Time::now(), Time::now() + DAY].map(|now| moved.trusted_at(now)), [Some(new), None]);

        let ending = Move { trusted_until: Some(Time::now() + DAY / 2), ..moved };
        let later = after(&ending, &Target { url: new, ..Target::plain(old) }, &fetched(false));
        assert_eq!((later.to, later.trusted_until), (ending.to, ending.trusted_until));
    }
}

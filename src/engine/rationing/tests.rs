use super::*;
use crate::engine::{Arrival, Budget, Engine, Matcher, Matches, Stop};
use crate::{Document, Query, ReadOptions};

const CHEAP: &str = "WHERE <first>$x</> CONSTRUCT <n>$x</>";

/// It fits a budget, but no small ration.
const PAIRS: &str = "WHERE <i>$a</>, <i>$b</>, $a > $b CONSTRUCT <n/>";

fn cubes(mark: usize) -> String {
    format!("WHERE <i>$a</>, <i>$b</>, <i>$c</>, ($a != $b OR $b != $c) CONSTRUCT <n>{mark}</>")
}

fn run(queries: &[String], rationing: Rationing) -> Matches {
    let engine = Engine::new();
    for (id, query) in (0..).zip(queries) {
        engine.add(id, &Query::parse(query).unwrap());
    }
    let items: String = (0..200).map(|n| format!("<i>{n}</i>")).collect();
    let document = Document::read(format!("<r><first>1</first>{items}</r>"), &ReadOptions::default()).unwrap();
    let mut matcher = Matcher::with_budget(Budget { steps: 1_000_000, ..Budget::default() });
    matcher.ration(rationing);
    matcher.run(&engine.copy_of(&Vec::from_iter(0..queries.len() as u64)), &Arrival::new(&document)).unwrap()
}

fn quick<const N: usize>(put_off_before: [u64; N]) -> Rationing {
    Rationing::Quick { put_off_before: Arc::new(put_off_before.into_iter().collect()) }
}

fn owners(profiles: impl IntoIterator<Item = Vec<u64>>) -> Rationing {
    let owner = |profiles| Owner { profiles, work_budgets: 2, output_budgets: 1 };
    Rationing::ByOwner(profiles.into_iter().map(owner).collect())
}

fn sorted(ids: impl IntoIterator<Item = u64>) -> Vec<u64> {
    let mut ids = Vec::from_iter(ids);
    ids.sort_unstable();
    ids
}

#[test]
fn the_first_turn_puts_off_what_is_costly_and_stops_nothing() {
    let matches = run(&[cubes(1), CHEAP.into(), PAIRS.into()], quick([]));
    assert_eq!((matches.profiles(), sorted(matches.put_off().to_vec())), (&[1][..], vec![0, 2]));
    assert_eq!(matches.stopped().count(), 0);
}

#[test]
fn large_templates_leave_enough_for_an_ordinary_row_wherever_it_stands() {
    let template = |text: String| format!("WHERE <i>$x</> CONSTRUCT <n>{text}$x</>");
    for place in [0, 100] {
        let mut queries: Vec<_> = (0..100).map(|mark| template(format!("{mark:10000}").replace(' ', "w"))).collect();
        queries.insert(place, template("w".repeat(200)));
        assert_eq!(run(&queries, quick([])).profiles(), [place as u64]);
    }
}

#[test]
fn a_profile_that_was_put_off_before_draws_on_no_pool() {
    let queries = [format!("WHERE <i>$x</> CONSTRUCT <n>{}$x</>", "w".repeat(200)), CHEAP.into()];
    assert_eq!(run(&queries, quick([])).profiles().len(), 2);
    assert_eq!(run(&queries, quick([0, 1])).profiles(), [1]);
}

#[test]
fn compiling_an_expression_does_not_put_its_row_off() {
    let query = r#"WHERE <first>$x</>, matches($x, "\\w{0,20}1") CONSTRUCT <n/>"#;
    assert_eq!(run(&[query.into()], quick([])).profiles(), [0]);
}

#[test]
fn an_owners_costliest_profiles_are_stopped_wherever_they_stand() {
    let matches = run(&[cubes(1), cubes(2), PAIRS.into(), cubes(3)], owners([vec![0, 1, 2, 3]]));
    assert_eq!(matches.profiles(), [2]);
    assert_eq!(sorted(matches.stopped_by(Stop::Cost)), [0, 1, 3]);
    assert!(matches.stopped().any(|(_, reason)| reason.contains("share")));
}

#[test]
fn a_query_that_one_owner_cannot_afford_still_works_for_another() {
    let mut queries: Vec<_> = (0..30).map(cubes).collect();
    queries.extend([PAIRS.into(), PAIRS.into()]);
    let matches = run(&queries, owners([(0..31).collect(), vec![31]]));
    assert_eq!((matches.profiles(), matches.stopped().count()), (&[31][..], 31));
}

#[test]
fn after_a_stint_the_remaining_owners_are_put_off() {
    let queries: Vec<_> = (0..40).map(cubes).collect();
    let matches = run(&queries, owners((0..40).map(|id| vec![id])));
    let served = matches.stopped().count() as u64;
    assert!((1..40).contains(&served), "{served}");
    assert_eq!(matches.put_off(), Vec::from_iter(served..40));
}

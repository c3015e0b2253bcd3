//! The library as version 1 released it. Each call and type is spelt out, so that losing one fails the build.
//! Add to this file at a release, and never change what it has.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use tidings::{
    Arrival, Budget, Document, DocumentError, Engine, Fragment, Matcher, Matches, Profile, ProfileError, Query,
    ReadOptions,
};

const _: fn() -> std::process::ExitCode = tidings::command_line;

const _: () = {
    const fn is_shared<T: Send + Sync + Unpin>() {}
    const fn is_value<T: Clone + Debug + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    const fn is_error<T: Error + Clone + Send + Sync + 'static>() {}
    const fn has_default<T: Default + Send>() {}
    const fn has_debug<T: Debug>() {}
    const fn has_display<T: Display>() {}

    is_shared::<Engine>();
    is_shared::<Document>();
    is_shared::<Matches>();
    is_value::<Arrival>();
    is_value::<Budget>();
    is_value::<Fragment>();
    is_value::<Profile>();
    is_value::<Query>();
    is_value::<ReadOptions>();
    is_error::<DocumentError>();
    is_error::<ProfileError>();
    has_default::<Budget>();
    has_default::<Engine>();
    has_default::<Matcher>();
    has_default::<Matches>();
    has_default::<ReadOptions>();
    has_debug::<Document>();
    has_debug::<Matches>();
    has_display::<Fragment>();
};

#[test]
fn documents_are_read_as_released() {
    let mut options = ReadOptions::default();
    let defaults: (bool, &Option<String>, usize, usize) =
        (options.strict, &options.charset, options.max_bytes, options.max_depth);
    assert_eq!(defaults, (false, &None, 32 << 20, 256));

    let read: Result<Document, DocumentError> = Document::read("<r>R&D</r>", &options);
    let document = read.unwrap();
    let warnings: &[String] = document.warnings();
    let checked: Result<(), DocumentError> = document.check();
    assert!(warnings.len() == 1 && checked.is_ok());

    options.strict = true;
    let error = Document::read(b"<r>\nR&D</r>".to_vec(), &options).unwrap_err();
    let (line, column, message): (usize, usize, &String) = (error.line, error.column, &error.message);
    assert_eq!((line, column), (2, 2));
    assert_eq!(error.to_string(), format!("2:2: {message}"));
}

#[test]
fn profiles_are_read_as_released() {
    let text = r#"<Profile name="Floods"><XPath source="alerts">//event</XPath></Profile>"#;
    let read: Result<Profile, ProfileError> = Profile::parse(text);
    let profile = read.unwrap();
    let (name, query): (Option<&str>, &Query) = (profile.name(), profile.query());
    let sources: Vec<&str> = query.sources();
    assert_eq!((name, sources), (Some("Floods"), vec!["alerts"]));
    assert!(Profile::parse(text.as_bytes()).is_ok());

    let refused: Result<Query, ProfileError> = Query::parse("WHERE <a/>\nCONSTRUCT $x");
    let error = refused.unwrap_err();
    let (line, column, message, excerpt): (usize, usize, String, String) =
        (error.line, error.column, error.message, error.excerpt);
    assert_eq!((line, column), (2, 11));
    assert!(message.contains("$x") && excerpt.contains("CONSTRUCT $x"));
}

#[test]
fn documents_are_matched_as_released() {
    let engine: Engine = Engine::new();
    let join = Query::parse(r#"WHERE <a>$x</> IN "here", <a>$x</> IN "there" CONSTRUCT <both>$x</>"#).unwrap();
    let () = engine.add(u64::MAX, &join);
    let (count, is_empty): (usize, bool) = (engine.len(), engine.is_empty());
    assert_eq!((count, is_empty), (1, false));

    let (here, there) = (crate::document("<r><a>1</a><a>2</a></r>"), crate::document("<a>2</a>"));
    let arrival: Arrival<'_> = Arrival::new(&here).from_source("here").with("there", &there);
    let filtered: Result<Matches, DocumentError> = Matcher::new().filter(&engine, &arrival);
    let filtered = filtered.unwrap();
    let profiles: &[u64] = filtered.profiles();
    assert_eq!((profiles, filtered.results().count()), (&[u64::MAX][..], 0));

    let matched: Result<Matches, DocumentError> = Matcher::new().run(&engine, &arrival);
    let matched = matched.unwrap();
    let (profiles, fragments): (&[u64], &[Fragment]) = matched.results().next().unwrap();
    let text: &str = fragments[0].as_str();
    assert_eq!((profiles, text), (&[u64::MAX][..], "<both>2</both>"));

    let was_there: bool = engine.remove(u64::MAX);
    assert!(was_there && engine.is_empty());
}

#[test]
fn budgets_stop_profiles_as_released() {
    let mut budget = Budget::default();
    let defaults: (u64, u64) = (budget.steps, budget.output_bytes);
    assert_eq!(defaults, (5_000_000, 16 << 20));

    budget.steps = 0;
    let engine = Engine::new();
    engine.add(7, &Query::parse("WHERE <a>$x</>, <a>$y</>, <a>$z</> CONSTRUCT <r>$x $y $z</>").unwrap());
    let document = crate::document(&format!("<r>{}</r>", "<a>1</a>".repeat(50)));
    let matches = Matcher::with_budget(budget).run(&engine, &Arrival::new(&document)).unwrap();
    let (profile, reason): (u64, &str) = matches.stopped().next().unwrap();
    assert!(profile == 7 && reason.contains("budget"));
}

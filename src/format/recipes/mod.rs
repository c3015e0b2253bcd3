//! Profiles with blanks, which any app can offer without knowing a format. Each format's file says which it has.
//!
//! A value reaches a query only as a checked number or a quoted constant, so it cannot change the query's structure.
//! No built-in recipe but `threshold` has a KEY, and a field is required only if a value tests it.

mod blank;
mod draft;
mod holes;
mod own;
mod values;

use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value};

pub(super) use blank::Blank;
pub(super) use draft::{Draft, Subject, quoted};
use own::Template;
pub use own::{BadRecipe, Definition};
pub use values::BadValue;
pub(super) use values::Values;

use crate::profile::Query;
use crate::profile::geo::{Bounds, Point};
use crate::profile::preferences::Severity;

const ALERTS: &str = "alerts";
/// How far away an earthquake is of interest, unless a value says.
const USUAL_KM: f64 = 100.0;
/// Half way round the Earth.
const MOST_KM: f64 = 20_040.0;
const MOST_MAGNITUDE: f64 = 9.9;
const MOST_SUGGESTIONS: usize = 100;

type Writer = dyn Fn(&Values) -> Result<Draft, BadValue> + Send + Sync;

#[derive(Clone)]
enum Writing {
    BuiltIn(Arc<Writer>),
    Own(Arc<Template>),
}

#[derive(Clone, Serialize, utoipa::ToSchema)]
pub struct Recipe {
    pub id: String,
    pub title: String,
    blanks: Vec<Blank>,
    /// Whether the operator has written it.
    pub own: bool,
    #[serde(skip)]
    writing: Writing,
}

/// The source that a profile is for, and what the profile is called.
#[derive(Default)]
pub struct Naming<'a> {
    pub source: &'a str,
    pub source_title: &'a str,
    /// Without one, it is the recipe's own, or else the source's title.
    pub name: Option<&'a str>,
}

/// Which earthquakes someone wants.
pub(super) struct Quakes {
    pub near: Option<Circle>,
    pub least_magnitude: Option<f64>,
}

pub(super) struct Circle {
    pub centre: Point,
    pub km: f64,
}

impl Circle {
    /// The condition that `$point` lies in it.
    pub fn has_point(&self) -> String {
        let Self { centre: Point { lat, lon }, km } = self;
        format!("distance_km($point, {lat}, {lon}) <= {km}")
    }

    /// The condition that `$lat` and `$lon` lie in it. Its box of whole degrees is what the index can look up.
    pub fn has_lat_and_lon(&self) -> String {
        let Self { centre: Point { lat, lon }, km } = self;
        let Bounds { south_west, north_east } = self.centre.bounds(*km);
        let (south, north) = (south_west.lat.floor(), north_east.lat.ceil());
        let (west, east) = (south_west.lon.floor(), north_east.lon.ceil());
        let in_box = format!("$lat >= {south}, $lat <= {north}, $lon >= {west}, $lon <= {east}");
        format!(r#"{in_box}, distance_km("{lat} {lon}", $lat, $lon) <= {km}"#)
    }
}

impl Recipe {
    pub fn own(id: &str, definition: &Definition) -> Result<Self, BadRecipe> {
        let template = Template::new(definition)?;
        let blanks = template.blanks.clone();
        let writing = Writing::Own(Arc::new(template));
        Ok(Self { id: id.to_owned(), title: definition.title.clone(), blanks, own: true, writing })
    }

    /// Gives a profile.
    pub fn fill(&self, naming: &Naming, given: &Map<String, Value>) -> Result<String, BadValue> {
        let Naming { source, source_title, name } = *naming;
        let values = Values::check(&self.blanks, given)?;
        match &self.writing {
            Writing::BuiltIn(write) => {
                Ok(write(&values)?.profile(source, name.unwrap_or(source_title), values.language()))
            }
            Writing::Own(template) => template.fill(name, &values),
        }
    }

    pub(super) fn is_for_alerts(&self) -> bool {
        self.id == ALERTS
    }

    pub(super) fn new(
        id: &str,
        title: &str,
        blanks: Vec<Blank>,
        write: impl Fn(&Values) -> Result<Draft, BadValue> + Send + Sync + 'static,
    ) -> Self {
        Self { id: id.into(), title: title.into(), blanks, own: false, writing: Writing::BuiltIn(Arc::new(write)) }
    }

    /// `everything` and `words`, which every known format has. `all` matches each of its records.
    pub(super) fn basics(all: &Draft) -> Vec<Self> {
        vec![Self::everything(all.clone()), Self::words(all.clone())]
    }

    pub(super) fn everything(all: Draft) -> Self {
        Self::new("everything", "Everything", vec![Blank::language()], move |_| Ok(all.clone()))
    }

    pub(super) fn words(all: Draft) -> Self {
        let blanks = vec![Blank::text("text", "Words, as in a search box").required(), Blank::language()];
        Self::new("words", "Whatever mentions some words", blanks, move |values| {
            let search = quoted(values.text("text").unwrap_or_default());
            // Only the language knows what makes a search.
            Query::parse(&format!("WHERE <a>$a</>, mentions($a, {search}) CONSTRUCT $a"))
                .map_err(|error| BadValue::new("text", format!("is no search: {}", error.message)))?;
            Ok(all.clone().only_if(format!("mentions({}, {search})", all.searched)))
        })
    }

    /// `anywhere` matches every alert. `with_shapes` matches those that have areas, and binds each one's `$shape`.
    pub(super) fn alerts(anywhere: Draft, with_shapes: Draft) -> Self {
        let blanks = vec![
            Blank::place("place", "A place that the alert covers"),
            Blank::choice("severity", "The least severity", Severity::ALL.map(Severity::name)),
            Blank::language(),
        ];
        Self::new(ALERTS, "Alerts for a place", blanks, move |values| {
            let draft = match values.place("place") {
                Some(Point { lat, lon }) => with_shapes.clone().only_if(format!("covers($shape, {lat}, {lon})")),
                None => anywhere.clone(),
            };
            Ok(match values.text("severity").and_then(Severity::parse) {
                // An alert of unknown severity is no less than the least.
                None | Some(Severity::Minor) => draft,
                Some(least) => at_least(least, draft),
            })
        })
    }

    pub(super) fn quakes(write: impl Fn(Quakes) -> Draft + Send + Sync + 'static) -> Self {
        let blanks = vec![
            Blank::place("place", "Near this place"),
            Blank::number("km", "Within so many kilometres; 100 if left out").between(0.0, MOST_KM),
            Blank::number("magnitude", "The least magnitude").between(0.0, MOST_MAGNITUDE),
        ];
        Self::new("quakes", "Earthquakes near a place", blanks, move |values| {
            let near = match (values.place("place"), values.number("km")) {
                (Some(centre), km) => Some(Circle { centre, km: km.unwrap_or(USUAL_KM) }),
                (None, Some(_)) => return Err(BadValue::new("place", "is needed with `km`")),
                (None, None) => None,
            };
            let least_magnitude = values.number("magnitude").filter(|&least| least > 0.0);
            Ok(write(Quakes { near, least_magnitude }))
        })
    }

    /// `with_lines` binds `$line` to each reference and published name of a record's lines.
    pub(super) fn line(with_lines: Draft, seen: impl Iterator<Item = String>) -> Self {
        let mut suggestions = Vec::new();
        for line in seen {
            if suggestions.len() < MOST_SUGGESTIONS && !line.is_empty() && !suggestions.contains(&line) {
                suggestions.push(line);
            }
        }
        let blanks = vec![Blank::text("line", "The line's name or number").required().suggesting(suggestions)];
        Self::new("line", "One line", blanks, move |values| {
            let line = values.text("line").unwrap_or_default().to_lowercase();
            let (whole, last_part) = (quoted(&line), quoted(&format!(":{line}")));
            Ok(with_lines.clone().only_if(format!("(lower($line) = {whole} OR ends_with(lower($line), {last_part}))")))
        })
    }
}

fn at_least(least: Severity, draft: Draft) -> Draft {
    let wanted = Severity::ALL.into_iter().filter(|&severity| severity >= least);
    let names: Vec<_> = wanted.map(|severity| severity.name().to_lowercase()).collect();
    draft.with("<*:severity>$level</>").only_if(format!("lower($level) IN {{{}}}", names.join(", ")))
}

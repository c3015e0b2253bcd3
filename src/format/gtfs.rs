//! GTFS-realtime: public transport's alerts. Some agencies have the same as JSON, with the schema's names.

use super::feed::root_name;
use super::recipes::{Draft, Recipe, quoted};
use super::records::JSON_ROOT;
use super::survey::{PathId, Survey};
use super::values::Kind;
use super::{Format, KnownRecord};
use crate::xml::Document;

const ENTITY: &str = "entity";
/// Past this, it is the clock of one of the two that is wrong.
const LONGEST_LAG_SECONDS: u64 = 600;

const FIELDS: &str = "\
<id>$id</>
<alert>
  OPTIONAL <header_text><translation[$choice]><text>$heading</> OPTIONAL <language>$language</></></>
</>";

/// It repeats, so it is bound only where it is searched.
const SEARCHED: &str = "OPTIONAL <alert.description_text.translation.text>$description</>";
const LINES: &str = "<alert><informed_entity><trip?.route_id>$line</></></>";

/// Each language of the heading is one fragment, with the description in that language or else the first. A start is
/// shown only while it lies ahead, and no end at all: many feeds move both on at each poll.
const TEMPLATE: &str = r#"
<situation ID=Alert($position, $choice) id=$id language=$language>
  <summary>$heading</>
  { WHERE <alert.effect>$effect</> IN $record, NOT $heading != "" CONSTRUCT <type>{lower($effect)}</> }
  { WHERE min($start WHERE <alert.(active_period|impact_period).start>$start</> IN $record) > $now
    CONSTRUCT <start>{min($first WHERE <alert.(active_period|impact_period).start>$first</> IN $record)}</> }
  { WHERE <alert.description_text.translation><text>$words</><language>$its</></> IN $record, $its = $language
    LIMIT 1 CONSTRUCT <description>$words</> }
  { WHERE <alert.description_text.translation.text>$words</> IN $record,
      count(WHERE <alert.description_text.translation.language>$its</> IN $record, $its = $language) = 0
    LIMIT 1 CONSTRUCT <description>$words</> }
  { WHERE <alert.informed_entity.trip?.route_id>$route</> IN $record, NOT $heading != ""
    LIMIT 5 CONSTRUCT <line>$route</> }
</>"#;

pub struct Gtfs;

impl Format for Gtfs {
    fn name(&self) -> &'static str {
        "gtfs-realtime"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.find(PathId::ROOT, "header/gtfs_realtime_version").is_some()
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: ENTITY,
            key: &["id"],
            shown: &[
                "alert/header_text/translation/text|//route_id",
                "alert/description_text/translation/text|//schedule_relationship|//current_status",
            ],
            tested: &[
                "//route_id",
                "//stop_id",
                "//effect",
                "//cause",
                "//severity_level",
                "//schedule_relationship",
                "//delay",
            ],
        }]
    }

    fn lists_all_records(&self) -> bool {
        true
    }

    fn recipes(&self, survey: &Survey) -> Vec<Recipe> {
        // Trip updates and positions change with every poll. An empty feed is most likely one of alerts.
        let has = |name| survey.named(name).next().is_some();
        if has(ENTITY) && !has("alert") {
            return Vec::new();
        }

        let all = Draft {
            parent: Some(format!("<{}>\n  OPTIONAL <header.timestamp>$now</>", quoted(&survey[PathId::ROOT].name))),
            record: format!("{ENTITY}[$position]"),
            fields: FIELDS.into(),
            searched: "$heading, $description",
            template: TEMPLATE.into(),
            ..Draft::default()
        };
        let routes = survey.named("route_id").flat_map(|id| survey[id].values.commonest(Kind::Text));
        vec![
            Recipe::everything(all.clone()),
            Recipe::words(all.clone().with(SEARCHED)),
            Recipe::line(all.with(LINES), routes.map(|seen| seen.value)),
        ]
    }
}

/// When a feed of GTFS-realtime was made. A cache may give an older one than a hub has pushed, or than it gave before.
#[derive(Clone, Copy)]
pub struct Made(u64);

impl Made {
    /// It needs no tree.
    pub fn of(document: &Document) -> Option<Self> {
        fn within<'t>(text: &'t str, start: &str, end: &str) -> Option<&'t str> {
            Some(text.split_once(start)?.1.split_once(end)?.0)
        }
        if !matches!(root_name(document), "FeedMessage" | JSON_ROOT) {
            return None;
        }
        let header = within(document.body(), "<header>", "</header>")?;
        let seconds = within(header, "<timestamp>", "</timestamp>")?.parse().ok()?;
        header.contains("<gtfs_realtime_version>").then_some(Self(seconds))
    }

    pub fn lags_behind(self, current: &Document) -> bool {
        Self::of(current).is_some_and(|current| (1..=LONGEST_LAG_SECONDS).contains(&current.0.saturating_sub(self.0)))
    }
}

//! DATEX II: situations on roads. Its versions have different roots, so it is known by its records.

use super::recipes::{Draft, Recipe};
use super::survey::{Survey, last_step};
use super::{Format, KnownRecord};

const RECORD: &str = "situationRecord";

const FIELDS: &str = "\
<*:situationRecord/>
OPTIONAL <self? id=$id/>
OPTIONAL <self? version=$version/>
OPTIONAL <*:situationVersionTime>$updated</>";

/// They repeat, so they are bound only where they are searched.
const SEARCHED: &str = "\
OPTIONAL <*:situationRecord.*:generalPublicComment.*:comment.*:values.*:value>$comment</>
OPTIONAL <*.(*:roadNumber|*:roadName|*:descriptor.*:values.*:value)>$road</>";

/// Many situations have no words for the public, and then the codes of their types are all there is to read.
const TEMPLATE: &str = r#"
<situation ID=Situation($id, $position) id=$id version=$version updated=$updated>
  { WHERE <*:situationRecord>
      NOT <*:management.*:lifeCycleManagement.(*:end|*:cancel)>true</>
      <*:generalPublicComment.*:comment.*:values.*:value>$words</>
    </> IN $record
    CONSTRUCT <comment>$words</> }
  { WHERE <*:situationRecord><$field>$type</></> IN $record, ends_with($field, "Type"), $type != "other"
    CONSTRUCT <type>$type</> }
  { WHERE <*:situationRecord *:type=$kind/> IN $record,
      count(WHERE <*:situationRecord.*:generalPublicComment/> IN $record) = 0,
      count(WHERE <*:situationRecord><$field>$type</></> IN $record, ends_with($field, "Type"), $type != "other") = 0
    CONSTRUCT <type>$kind</> }
  { WHERE <*.(*:roadNumber|*:roadName|*:descriptor.*:values.*:value)>$where</> IN $record
    LIMIT 6 CONSTRUCT <place>{$where}</> }
</>"#;

pub struct Datex;

impl Format for Datex {
    fn name(&self) -> &'static str {
        "datex"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        survey.ids().any(|id| last_step(&survey[id].name) == RECORD)
    }

    fn records(&self) -> &'static [KnownRecord] {
        &[KnownRecord {
            element: RECORD,
            key: &["@id"],
            shown: &["//value", "@xsi:type", "//overallStartTime"],
            tested: &["@xsi:type", "//roadNumber", "//severity"],
        }]
    }

    fn recipes(&self, _: &Survey) -> Vec<Recipe> {
        let all = Draft {
            record: "*:situation[$position]".into(),
            fields: FIELDS.into(),
            searched: "$comment, $road",
            template: TEMPLATE.into(),
            ..Draft::default()
        };
        vec![Recipe::everything(all.clone()), Recipe::words(all.with(SEARCHED))]
    }
}

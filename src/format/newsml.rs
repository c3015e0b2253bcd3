//! NewsML-G2: a news agency's item alone, or several in a message.

use super::recipes::{Draft, Recipe};
use super::survey::Survey;
use super::{Format, KnownRecord};

const ITEMS: [&str; 4] = ["newsItem", "packageItem", "planningItem", "conceptItem"];

const FIELDS: &str = "\
OPTIONAL <self? version=$version/>
OPTIONAL <itemMeta.versionCreated>$updated</>
OPTIONAL <contentMeta.headline>$headline</>
OPTIONAL <contentMeta.slugline|itemMeta.title|concept.name>$name</>
OPTIONAL <contentMeta.description|concept.definition>$description</>
OPTIONAL <contentSet>$content</>";

const TEMPLATE: &str = r#"
<item ID=Item($id, $version) guid=$id version=$version updated=$updated>
  <headline>$headline</>
  { WHERE NOT $headline != "" CONSTRUCT <headline>$name</> }
  <description>$description</>
  { WHERE <*.(*:p|inlineData)>$lead</> IN $content, NOT $description != "" LIMIT 1 CONSTRUCT <lead>{$lead}</> }
</>"#;

pub struct NewsMl;

const fn item(element: &'static str) -> KnownRecord {
    KnownRecord {
        element,
        key: &["@guid"],
        shown: &["contentMeta/headline|itemMeta/title|contentMeta/slugline|concept/name", "contentMeta/description"],
        tested: &["contentMeta/headline", "contentMeta/subject/name", "contentMeta/located/name"],
    }
}

impl Format for NewsMl {
    fn name(&self) -> &'static str {
        "newsml"
    }

    fn recognises(&self, survey: &Survey) -> bool {
        let is_item = |name| survey.named(name).any(|item| survey.has_child(item, "itemMeta"));
        survey.root_name() == Some("newsMessage") || ITEMS.into_iter().any(is_item)
    }

    fn records(&self) -> &'static [KnownRecord] {
        const { &[item(ITEMS[0]), item(ITEMS[1]), item(ITEMS[2]), item(ITEMS[3])] }
    }

    fn lists_all_records(&self) -> bool {
        true
    }

    fn recipes(&self, _: &Survey) -> Vec<Recipe> {
        Recipe::basics(&Draft {
            record: format!("{} guid=$id", ITEMS.join("|")),
            fields: FIELDS.into(),
            searched: "$headline, $name, $description, $content",
            template: TEMPLATE.into(),
            ..Draft::default()
        })
    }
}

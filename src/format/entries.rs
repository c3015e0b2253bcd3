//! The recipes of feeds, whose entries may be news, earthquakes, or alerts in whole or in summary.

use super::recipes::{Draft, Recipe, Subject};
use super::survey::{PathId, Survey};
use super::{Format, cap, cap_index, georss};

/// How a query reads the entries of one kind of feed.
pub struct Dialect {
    pub element: &'static str,
    /// They bind `$id`, `$date`, `$link`, `$title`, `$text` and `$content`, and require nothing.
    pub fields: &'static str,
    /// What holds if `$link` leads to the entry's own page.
    pub is_own_link: &'static str,
}

impl Dialect {
    pub fn recipes(&self, survey: &Survey) -> Vec<Recipe> {
        if cap::Cap.recognises(survey) {
            return cap::Cap.recipes(survey);
        }
        let entries: Vec<PathId> = survey.named(self.element).collect();
        let all = self.every_entry();
        if cap_index::recognises(survey, &entries) {
            return cap_index::recipes(all);
        }

        let mut recipes = Recipe::basics(&all);
        recipes.extend(georss::quakes(survey, &entries, all));
        recipes
    }

    /// The text is bulk, unless the title does not lead to it or cannot tell two entries apart.
    fn every_entry(&self) -> Draft {
        let template = format!(
            r#"
<item ID=Item($position, $title) id=$id published=$date>
  <title>$title</>
  {{ WHERE NOT ($title != "" AND $link != "" AND ($id != "" OR $date != "")), NOT $text = $title
    CONSTRUCT <text>$text</> }}
  {{ WHERE NOT ($text != "" OR $title != "" AND $link != "" AND ($id != "" OR $date != ""))
    CONSTRUCT <text>$content</> }}
  {{ WHERE {} CONSTRUCT <link>$link</> }}
</>"#,
            self.is_own_link
        );
        Draft {
            record: format!("{}[$position]", self.element),
            fields: self.fields.into(),
            searched: "$title, $text, $content",
            template,
            subject: Subject::FeedItems,
            ..Draft::default()
        }
    }
}

//! Importing many profiles, all or none. The limit for one subscriber does not apply, and no address is asked to
//! confirm.

use foldhash::HashSet;

use super::drafts::Drafts;
use crate::error::{Error, Result};
use crate::model::{ProfileId, SubscriberId, Time};
use crate::parallel::{cores, map_shares};
use crate::profile::Decoded;
use crate::store::Store;
use crate::store::profiles::NewProfile;
use crate::tasks::Signal;

/// How many profiles are given to the store at a time.
const STEP: usize = 4096;

pub struct Importer {
    pub store: Store,
    pub drafts: Drafts,
    pub to_match: Signal,
}

pub struct ImportLine {
    /// From 1.
    pub number: usize,
    /// `None` if what was given is not even an id.
    pub subscriber: Option<SubscriberId>,
    pub xml: String,
}

pub struct BadLine {
    pub number: usize,
    pub error: Error,
}

/// The profiles of an import that have passed their checks.
#[derive(Default)]
pub struct CheckedImport(Vec<NewProfile>);

pub struct Imported {
    /// In the order of the lines.
    pub ids: Vec<ProfileId>,
    pub warnings: Vec<&'static str>,
}

impl Importer {
    /// Checks some lines on all cores. It adds them to `import`, or gives the first that is wrong.
    pub async fn check(&self, lines: Vec<ImportLine>, import: &mut CheckedImport) -> Result<Option<BadLine>> {
        let named: Vec<_> = lines.iter().filter_map(|line| line.subscriber).collect();
        let subscribers = self.store.read().await?.subscribers_among(&named).await?;
        let known: HashSet<_> = subscribers.into_iter().map(|subscriber| subscriber.id).collect();

        let drafts = self.drafts.clone();
        let created = Time::now();
        let check_share = move |share: &[ImportLine]| -> std::result::Result<Vec<_>, BadLine> {
            let check = |line| check_line(line, &drafts, &known, created);
            share.iter().map(|line| check(line).map_err(|error| BadLine { number: line.number, error })).collect()
        };
        for share in self.drafts.processors.compute(move || map_shares(&lines, cores(), check_share)).await? {
            match share {
                Ok(profiles) => import.0.extend(profiles),
                Err(bad_line) => return Ok(Some(bad_line)),
            }
        }
        Ok(None)
    }

    pub async fn store(&self, CheckedImport(profiles): CheckedImport) -> Result<Imported> {
        let mut transaction = self.store.write().await?;
        let mut ids = Vec::with_capacity(profiles.len());
        for step in profiles.chunks(STEP) {
            ids.extend(transaction.add_profiles(step, Time::now()).await?);
        }
        transaction.commit().await?;
        self.to_match.raise();

        let mut warnings = Vec::new();
        for address in profiles.iter().flat_map(|profile| &profile.routing.to) {
            if let Some(warning) = self.drafts.channels.at(address).import_warning()
                && !warnings.contains(&warning)
            {
                warnings.push(warning);
            }
        }
        Ok(Imported { ids, warnings })
    }
}

fn check_line(line: &ImportLine, drafts: &Drafts, known: &HashSet<SubscriberId>, created: Time) -> Result<NewProfile> {
    let subscriber = line.subscriber.filter(|id| known.contains(id));
    let subscriber = subscriber.ok_or_else(|| Error::invalid("there is no such subscriber"))?;
    let text = line.xml.trim_start_matches('\u{FEFF}').to_owned();
    Ok(drafts.parse(Decoded { text, warnings: Vec::new() })?.to_new(subscriber, created))
}

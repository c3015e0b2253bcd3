//! A body of JSON lines, each a profile to import. It is checked as it arrives, and the first wrong line is named.

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use serde::Deserialize;

use super::body::{Body, SizeLimit};
use super::define::{body_extractor, part};
use super::json;
use crate::accounts::{BadLine, CheckedImport, Drafts, ImportLine, Importer};
use crate::http::problem::Problem;

/// An import is all or nothing, so it is held in memory until its last line is checked.
const LARGEST: SizeLimit = SizeLimit::new("import", 512 << 20);
/// JSON may take six bytes for one of a profile's.
const LINE_BYTES_FOR_A_PROFILE_BYTE: usize = 6;
const LINE_BYTES_TO_SPARE: usize = 1 << 20;
/// How many lines are checked at a time.
const BATCH: usize = 8192;

#[derive(Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields, expecting = "struct ImportLine")]
#[schema(as = ImportLine)]
pub struct ImportLineBody {
    subscriber: String,
    /// The profile document.
    profile: String,
}

body_extractor!(CheckedImport, read);

async fn read(request: &HttpRequest, payload: Payload) -> Result<CheckedImport, Problem> {
    let mut body = Body::new(request, payload, LARGEST)?;
    let importer = part::<Importer>(request);
    let mut lines = Lines { importer, count: 0, unchecked: Vec::new(), checked: CheckedImport::default() };
    let line_bytes = LINE_BYTES_FOR_A_PROFILE_BYTE * part::<Drafts>(request).limits.bytes + LINE_BYTES_TO_SPARE;
    let mut line = Vec::new();
    while let Some(chunk) = body.next_chunk().await? {
        for piece in chunk.split_inclusive(|&byte| byte == b'\n') {
            if line.len() + piece.len() > line_bytes {
                // An earlier line may be wrong too.
                lines.check().await?;
                return Err(SizeLimit::new("line", line_bytes).refusal().on_line(lines.count + 1));
            }
            line.extend_from_slice(piece);
            if line.ends_with(b"\n") {
                lines.add(&line).await?;
                line.clear();
            }
        }
    }
    lines.add(&line).await?;
    lines.check().await?;
    Ok(lines.checked)
}

struct Lines<'a> {
    importer: &'a Importer,
    count: usize,
    unchecked: Vec<ImportLine>,
    checked: CheckedImport,
}

impl Lines<'_> {
    async fn add(&mut self, line: &[u8]) -> Result<(), Problem> {
        self.count += 1;
        if line.trim_ascii().is_empty() {
            return Ok(());
        }
        let parsed = json::parse::<ImportLineBody>(line);
        // An earlier line may be wrong too.
        if parsed.is_err() || self.unchecked.len() == BATCH {
            self.check().await?;
        }
        let given = parsed.map_err(|problem| Problem::bad_request(problem.detail).on_line(self.count))?;
        self.unchecked.push(ImportLine {
            number: self.count,
            subscriber: given.subscriber.parse().ok(),
            xml: given.profile,
        });
        Ok(())
    }

    async fn check(&mut self) -> Result<(), Problem> {
        match self.importer.check(std::mem::take(&mut self.unchecked), &mut self.checked).await? {
            Some(BadLine { number, error }) => Err(Problem::from(error).on_line(number)),
            None => Ok(()),
        }
    }
}

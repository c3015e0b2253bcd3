//! Importing many profiles at once.

use actix_web::web::Payload;
use actix_web::{HttpRequest, HttpResponse, post};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::http::extract::Admin;
use crate::http::extract::{Chunks, parse_json, too_large};
use crate::http::problem::Problem;
use crate::http::{Reply, Shared};
use crate::model::SubscriberId;
use crate::profile::address::Address;
use crate::store::profiles::NewProfile;

/// An import is all or nothing, so it is held in memory until its last line is checked.
const LARGEST_IMPORT: usize = 512 << 20;
const BATCH: usize = 8192;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ImportLine {
    subscriber: String,
    /// The profile document.
    profile: String,
}

#[derive(Serialize, ToSchema)]
struct Imported {
    imported: usize,
    /// In the order of the lines.
    ids: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Default)]
struct Import {
    lines_read: usize,
    /// Read but not yet checked, with their line numbers.
    batch: Vec<(SubscriberId, String)>,
    numbers: Vec<usize>,
    checked: Vec<NewProfile>,
}

impl Import {
    async fn take(&mut self, state: &Shared, line: &[u8]) -> Result<(), Problem> {
        self.lines_read += 1;
        if line.trim_ascii().is_empty() {
            return Ok(());
        }
        let parsed = parse_json::<ImportLine>(line);
        if parsed.is_err() || self.batch.len() == BATCH {
            self.check(state).await?;
        }
        let line = parsed.map_err(|problem| Problem::bad_request(problem.detail).on_line(self.lines_read))?;
        self.batch.push((line.subscriber.parse().unwrap_or_default(), line.profile));
        self.numbers.push(self.lines_read);
        Ok(())
    }

    async fn check(&mut self, state: &Shared) -> Result<(), Problem> {
        let numbers = std::mem::take(&mut self.numbers);
        let checked = state.service.check_import(std::mem::take(&mut self.batch)).await?;
        self.checked.extend(checked.map_err(|(index, error)| Problem::from(error).on_line(numbers[index]))?);
        Ok(())
    }
}

/// Import profiles
///
/// The body is JSON lines. If one is wrong, none is imported. The limit for one subscriber does not apply.
#[utoipa::path(tag = "admin", request_body(content = ImportLine, content_type = "application/x-ndjson"), responses((status = 201, description = "All are stored", body = Imported)))]
#[post("/v1/admin/profiles")]
pub async fn import_profiles(state: Shared, _admin: Admin, request: HttpRequest, payload: Payload) -> Reply {
    let (mut chunks, mut import, mut line, mut total) =
        (Chunks::new(&request, payload)?, Import::default(), Vec::new(), 0);
    while let Some(chunk) = chunks.next().await? {
        total += chunk.len();
        if total > LARGEST_IMPORT {
            return Err(too_large("import", LARGEST_IMPORT));
        }
        for piece in chunk.split_inclusive(|&byte| byte == b'\n') {
            line.extend_from_slice(piece);
            if line.ends_with(b"\n") {
                import.take(&state, &line).await?;
                line.clear();
            }
        }
    }
    import.take(&state, &line).await?;
    import.check(&state).await?;
    let profiles = import.checked;
    let ids = state.service.import(&profiles).await?;
    let has_email = profiles.iter().flat_map(|new| &new.routing.to).any(|address| matches!(address, Address::Email(_)));
    let warning = match state.service.channels.mailer {
        Some(_) => "an import sends no confirmation mails: email goes only to a subscriber's confirmed addresses",
        None => "this service has no SMTP settings, so no email is sent",
    };
    let ids = ids.iter().map(|id| id.to_string()).collect();
    Ok(HttpResponse::Created().json(Imported {
        imported: profiles.len(),
        ids,
        warnings: has_email.then(|| warning.to_owned()).into_iter().collect(),
    }))
}

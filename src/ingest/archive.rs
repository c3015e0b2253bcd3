//! A ZIP archive of documents, each of which is an event once. It is unpacked in memory, and all its members share one
//! size limit. A member is known by its bytes, whatever it is called.

use std::collections::BTreeSet;
use std::io::{Cursor, Read};

use foldhash::HashSet;
use xxhash_rust::xxh3::xxh3_64;
use zip::ZipArchive;
use zip::result::ZipResult;

use crate::format::records::Mark;
use crate::xml::text::shorten;
use crate::xml::{Document, DocumentError, Fault, Measured, ReadOptions};

const MOST_MEMBERS: usize = 10_000;
const SHOWN_NAME_CHARS: usize = 120;

pub struct Archive {
    /// Of all its members.
    pub listed: Vec<Mark>,
    /// Those that were not known, in its order.
    pub members: Vec<Member>,
    /// Whether it has others too.
    pub has_known: bool,
}

pub struct Member {
    pub name: MemberName,
    /// Under which it is logged, so that it is logged only once.
    pub key: String,
    /// A bad one costs only itself.
    pub document: Result<Document, DocumentError>,
}

#[derive(Clone)]
pub struct MemberName(String);

impl MemberName {
    pub fn in_error(&self, mut error: DocumentError) -> DocumentError {
        error.message = self.in_text(&error.message);
        error
    }

    pub fn in_text(&self, text: &str) -> String {
        format!("{text}, in the member {:?}", shorten(&self.0, SHOWN_NAME_CHARS))
    }
}

impl Archive {
    pub fn read(bytes: &[u8], known: &[Mark], options: &ReadOptions) -> Result<Self, DocumentError> {
        let broken = |error| refusal(format!("the ZIP archive is broken or cut short: {error}"));
        let too_large = || Fault::too_large(0, Measured::OverAllMembers, options.byte_limit()).at_start();
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
        if zip.len() > MOST_MEMBERS {
            return Err(refusal(format!("the ZIP archive has more members than the limit of {MOST_MEMBERS}")));
        }

        let mut seen: HashSet<_> = known.iter().copied().collect();
        let mut archive = Self { listed: Vec::new(), members: Vec::new(), has_known: false };
        let mut room = options.byte_limit();
        for index in 0..zip.len() {
            let name = String::from_utf8_lossy(zip.by_index_raw(index).map_err(broken)?.name_raw()).into_owned();
            if is_no_document(&name) {
                continue;
            }
            let mut bytes = Vec::new();
            let unpacked = unpack(&mut zip, index, room, &mut bytes);
            let room_for_it = ReadOptions { max_bytes: room, charset: None, ..options.clone() };
            room = room.checked_sub(bytes.len()).ok_or_else(too_large)?;

            // One that cannot be unpacked is tried again in the next archive.
            let mark = xxh3_64(&bytes);
            if unpacked.is_ok() {
                archive.listed.push(mark);
                if !seen.insert(mark) {
                    archive.has_known = true;
                    continue;
                }
            }
            let document = match unpacked {
                Ok(()) => Document::read(bytes, &room_for_it),
                Err(error) => Err(refusal(format!("it cannot be unpacked: {error}"))),
            };
            match &document {
                // It may have grown, as from JSON or from gzip.
                Ok(document) => room = room.min(room_for_it.max_bytes.saturating_sub(document.body().len())),
                Err(error) if error.too_large => return Err(too_large()),
                Err(_) => {}
            }
            archive.members.push(Member { name: MemberName(name), key: format!("member {mark:016x}"), document });
        }
        for name in repeated_names(bytes, zip.central_directory_start()) {
            let document = Err(refusal("it is not read, since a later member has the same name".into()));
            archive.members.push(Member { name: MemberName(name), key: "hidden member".into(), document });
        }
        Ok(archive)
    }
}

/// The library lists only the last member of each name, so this reads the directory at the archive's end.
fn repeated_names(bytes: &[u8], start: u64) -> BTreeSet<String> {
    let directory = usize::try_from(start).ok().and_then(|start| bytes.get(start..));
    let entries = std::iter::successors(directory.and_then(first_entry), |(_, rest)| first_entry(rest));
    let mut seen = HashSet::default();
    let repeated = entries.map(|(name, _)| name).filter(|name| !seen.insert(*name));
    repeated.map(|name| String::from_utf8_lossy(name).into_owned()).filter(|name| !is_no_document(name)).collect()
}

/// Its name, and the entries after it.
fn first_entry(directory: &[u8]) -> Option<(&[u8], &[u8])> {
    const SIGNATURE: &[u8] = b"PK\x01\x02";
    const FIXED_LENGTH: usize = 46;
    /// Of its name, its extra field and its comment.
    const LENGTHS_AT: [usize; 3] = [28, 30, 32];

    let (fixed, rest) = directory.split_at_checked(FIXED_LENGTH).filter(|_| directory.starts_with(SIGNATURE))?;
    let [name, extra, comment] = LENGTHS_AT.map(|at| usize::from(u16::from_le_bytes([fixed[at], fixed[at + 1]])));
    Some((rest.get(..name)?, rest.get(name + extra + comment..)?))
}

/// It stops one byte past the room, whatever size the archive claims.
fn unpack(zip: &mut ZipArchive<Cursor<&[u8]>>, index: usize, room: usize, bytes: &mut Vec<u8>) -> ZipResult<()> {
    zip.by_index(index)?.take(room as u64 + 1).read_to_end(bytes)?;
    Ok(())
}

/// A folder, or what a desktop leaves in one.
fn is_no_document(name: &str) -> bool {
    let file = name.rsplit(['/', '\\']).next().unwrap_or_default();
    file.is_empty() || file.starts_with('.') || file == "Thumbs.db"
}

fn refusal(cause: String) -> DocumentError {
    Fault::new(0, cause).at_start()
}

//! What the bytes themselves say of their encoding. These are guesses, asked for only when the labels have failed.

use std::char::REPLACEMENT_CHARACTER;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// Fewer bytes outside ASCII than this are no evidence, if each stands alone.
const LEAST_EVIDENCE: usize = 4;
/// The detector is slow, and this much text is evidence enough.
const SAMPLE_BYTES: usize = 256 << 10;
/// How far before the first byte outside ASCII the sample starts.
const SAMPLE_LEAD: usize = 64;

/// Damage is slight if no more than one in so many characters outside ASCII is broken.
const SURELY_SLIGHT_ONE_IN: usize = 200;
/// The same, if the detector finds the encoding in the rest of the text.
const PERHAPS_SLIGHT_ONE_IN: usize = 4;

/// The likeliest legacy encoding.
pub fn detect(bytes: &[u8]) -> &'static Encoding {
    // Such text is far more often Western than not.
    if has_only_a_few_lone_bytes(bytes) {
        return WINDOWS_1252;
    }

    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(SAMPLE_LEAD);
    let end = bytes.len().min(start + SAMPLE_BYTES);
    let is_last = end == bytes.len();

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], is_last);
    detector.guess(None, Utf8Detection::Deny)
}

fn has_only_a_few_lone_bytes(bytes: &[u8]) -> bool {
    let outside_ascii: Vec<_> = (0..bytes.len()).filter(|&at| !bytes[at].is_ascii()).take(LEAST_EVIDENCE).collect();
    outside_ascii.len() < LEAST_EVIDENCE && outside_ascii.windows(2).all(|pair| pair[1] > pair[0] + 1)
}

/// True of UTF-8 into which a few legacy bytes were pasted. Legacy text seldom forms valid sequences.
pub fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut sequences = 0;
    let mut stray_bytes = 0;
    for chunk in bytes.utf8_chunks() {
        sequences += count_outside_ascii(chunk.valid());
        stray_bytes += chunk.invalid().len();
    }
    sequences >= stray_bytes
}

/// The text in a multi-byte legacy encoding, if only a few characters are broken, as where a feed cuts a title short.
pub fn slightly_damaged(bytes: &[u8], encoding: &'static Encoding) -> Option<String> {
    if encoding == UTF_8 || encoding.is_single_byte() {
        return None;
    }

    let (text, _) = encoding.decode_without_bom_handling(bytes);
    let broken = text.matches(REPLACEMENT_CHARACTER).count();
    let all = count_outside_ascii(&text);
    let is_slight = broken * SURELY_SLIGHT_ONE_IN <= all
        || (broken * PERHAPS_SLIGHT_ONE_IN <= all && is_detected_without_damage(&text, encoding));
    is_slight.then(|| text.into_owned())
}

/// One multi-byte encoding can read most of another, so the detector gets a say.
fn is_detected_without_damage(text: &str, encoding: &'static Encoding) -> bool {
    let undamaged = text.replace(REPLACEMENT_CHARACTER, "");
    let (bytes, ..) = encoding.encode(&undamaged);
    detect(&bytes) == encoding
}

fn count_outside_ascii(text: &str) -> usize {
    text.chars().filter(|c| !c.is_ascii()).count()
}

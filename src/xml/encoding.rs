//! Bytes to text. The byte-order mark decides, then HTTP's charset, the declaration, and last detection.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{DocumentError, Fault};
use super::repairs::Repairs;
use super::text::shorten;

const BY_CONTENT: &str = "the content decides";

pub fn decode(mut bytes: Vec<u8>, charset: Option<&str>, repairs: &mut Repairs) -> Result<String, DocumentError> {
    let marked = bytes.starts_with(b"\xEF\xBB\xBF");
    if marked {
        bytes.drain(..3);
    } else if let Some((text, name)) = decode_wide(&bytes)? {
        if charset.is_none() {
            check_label_agrees(text.as_bytes(), name, repairs)?;
            let has_mark =
                bytes[..4.min(bytes.len())].windows(2).any(|pair| matches!(pair, [0xFF, 0xFE] | [0xFE, 0xFF]));
            if !has_mark && declared_label(text.as_bytes()).is_none() {
                let cause = || format!("the text is {name}, with no byte-order mark or declaration to say so");
                repairs.make(0, BY_CONTENT, cause).map_err(|fault| fault.locate(""))?;
            }
        }
        return Ok(text);
    }
    let labels = if marked {
        check_label_agrees(&bytes, "UTF-8", repairs)?;
        [Some("UTF-8"), None]
    } else {
        [charset, declared_label(&bytes)]
    };
    let chosen = choose(&bytes, labels, repairs).map_err(|fault| fault.locate(&String::from_utf8_lossy(&bytes)))?;
    Ok(match chosen {
        Some(text) => text,
        None => String::from_utf8(bytes).unwrap_or_else(|error| mend_utf8(error.as_bytes())),
    })
}

/// Gives `None` where the bytes are to be read as UTF-8, so that they need no copy.
fn choose(bytes: &[u8], labels: [Option<&str>; 2], repairs: &mut Repairs) -> Result<Option<String>, Fault> {
    let valid_up_to = Encoding::utf8_valid_up_to(bytes);
    let is_utf8 = valid_up_to == bytes.len();
    let mut refuted = None;
    for label in labels.into_iter().flatten() {
        let shown = shorten(label, 40);
        let Some(encoding) = resolve_label(label, repairs)? else { continue };
        if encoding == UTF_8 && is_utf8 {
            return Ok(None);
        }
        let looks_like_utf8 = is_utf8 && !bytes.is_ascii();
        let is_false_ascii = label.to_ascii_lowercase().contains("ascii") && !bytes.is_ascii();
        if encoding.is_single_byte() && looks_like_utf8 && repairs.are_allowed() {
            repairs.make(0, BY_CONTENT, || format!("the encoding is given as {shown}, but the text is UTF-8"))?;
            return Ok(None);
        }
        let fits = encoding != UTF_16LE && encoding != UTF_16BE && !is_false_ascii;
        match encoding.decode_without_bom_handling_and_without_replacement(bytes).filter(|_| fits) {
            Some(text) => {
                if let Some(wrong) = refuted {
                    repairs.make(valid_up_to, BY_CONTENT, || {
                        format!("the encoding is given as {wrong}, but the text is {shown}")
                    })?;
                }
                return Ok(Some(text.into_owned()));
            }
            None if !repairs.are_allowed() => {
                return Err(Fault::new(
                    if is_utf8 { 0 } else { valid_up_to },
                    format!("the text is not in its stated encoding, {shown}"),
                ));
            }
            None => match slightly_damaged(bytes, encoding).filter(|_| fits && !is_mostly_utf8(bytes)) {
                Some(text) => {
                    repairs.make(0, "U+FFFD stands in their place", || format!("a few bytes are not {shown}"))?;
                    return Ok(Some(text));
                }
                None => refuted = Some(shown),
            },
        }
    }
    if is_utf8 && refuted.is_none() {
        return Ok(None);
    }
    let detected = if is_utf8 || is_mostly_utf8(bytes) { UTF_8 } else { detect(bytes) };
    let found = if detected == UTF_8 && !is_utf8 { "UTF-8 with stray bytes" } else { detected.name() };
    repairs.make(if is_utf8 { 0 } else { valid_up_to }, BY_CONTENT, || match refuted {
        Some(label) => format!("the encoding is given as {label}, but the text looks like {found}"),
        None => format!("no encoding is given and the text is not UTF-8; it looks like {found}"),
    })?;
    Ok((detected != UTF_8).then(|| detected.decode_without_bom_handling(bytes).0.into_owned()))
}

fn resolve_label(label: &str, repairs: &mut Repairs) -> Result<Option<&'static Encoding>, Fault> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    if let Some(encoding) = known(label).filter(|_| !label.eq_ignore_ascii_case("utf8")) {
        return Ok(Some(encoding));
    }
    let mut squeezed = label.to_ascii_lowercase();
    squeezed.retain(|c| c.is_ascii_alphanumeric());
    let number = squeezed.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let respelt = [format!("windows-{number}"), format!("cp{number}"), format!("iso{number}"), label.replace('_', "-")];
    let meant = known(&squeezed).or_else(|| match &*squeezed {
        "shiftjis" | "cp932" => Some(encoding_rs::SHIFT_JIS),
        "eucjp" => Some(encoding_rs::EUC_JP),
        "euckr" => Some(encoding_rs::EUC_KR),
        "koi8r" => Some(encoding_rs::KOI8_R),
        "cp936" => Some(encoding_rs::GBK),
        "cp950" => Some(encoding_rs::BIG5),
        _ => respelt.iter().find_map(|label| known(label)),
    });
    let label = shorten(label, 40);
    match meant {
        Some(encoding) => repairs
            .make(0, "it is read as that", || format!("the encoding label `{label}` should be {}", encoding.name()))?,
        None => repairs.make(0, "it is ignored", || format!("the encoding label `{label}` is unknown"))?,
    }
    Ok(meant)
}

/// UTF-16 and UTF-32, known by their mark or by the zero bytes around the first character.
fn decode_wide(bytes: &[u8]) -> Result<Option<(String, &'static str)>, DocumentError> {
    let utf32 = |read: fn([u8; 4]) -> u32| {
        let (units, rest) = bytes.as_chunks::<4>();
        let text: String = units.iter().map_while(|&unit| char::from_u32(read(unit))).collect();
        let whole = rest.is_empty() && text.chars().count() == units.len();
        (text, whole, "UTF-32")
    };
    let utf16 = |encoding: &'static Encoding| {
        let (text, damaged) = encoding.decode_without_bom_handling(bytes);
        (text.into_owned(), !damaged, "UTF-16")
    };
    let (mut text, whole, name) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [b'<', 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, b'<', ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..=0xFF, 0, ..] => utf16(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..=0xFF, ..] => utf16(UTF_16BE),
        _ => return Ok(None),
    };
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if !whole {
        let offset = text.find('\u{FFFD}').unwrap_or(text.len());
        return Err(Fault::new(offset, format!("the {name} text is broken or truncated")).locate(&text));
    }
    Ok(Some((text, name)))
}

fn check_label_agrees(bytes: &[u8], actual: &str, repairs: &mut Repairs) -> Result<(), DocumentError> {
    let agrees = |label: &str| {
        let label = label.to_ascii_uppercase();
        label.starts_with(actual) || (actual != "UTF-8" && label.contains("UCS"))
    };
    match declared_label(bytes).filter(|label| !agrees(label)) {
        Some(label) => repairs
            .make(0, BY_CONTENT, || {
                format!("the encoding is given as {}, but the text is {actual}", shorten(label, 40))
            })
            .map_err(|fault| fault.locate("")),
        None => Ok(()),
    }
}

fn declared_label(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &rest[..memchr::memchr(b'>', rest)?];
    let after = &declaration[declaration.windows(8).position(|word| word == b"encoding")? + 8..];
    let (&quote, value) = after.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start().split_first()?;
    std::str::from_utf8(&value[..memchr::memchr(quote, value)?]).ok()
}

/// True of UTF-8 into which a few legacy bytes were pasted. Legacy text seldom forms valid sequences.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    good >= stray
}

/// The text in a multi-byte legacy encoding, if only a few of its characters are broken, as where a feed cuts a title short.
fn slightly_damaged(bytes: &[u8], encoding: &'static Encoding) -> Option<String> {
    let text =
        (encoding != UTF_8 && !encoding.is_single_byte()).then(|| encoding.decode_without_bom_handling(bytes).0)?;
    let (broken, all) = (text.matches('\u{FFFD}').count(), text.chars().filter(|c| !c.is_ascii()).count());
    // One multi-byte encoding can read most of another, so the detector gets a say, on the text without the damage.
    let rest = || encoding.encode(&text.replace('\u{FFFD}', "")).0.into_owned();
    (broken * 4 <= all && (broken * 200 <= all || detect(&rest()) == encoding)).then(|| text.into_owned())
}

fn mend_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    // A few lone bytes are no evidence, and far more often Western than not.
    let odd: Vec<_> = (0..bytes.len()).filter(|&at| !bytes[at].is_ascii()).take(4).collect();
    if odd.len() < 4 && odd.windows(2).all(|pair| pair[1] > pair[0] + 1) {
        return WINDOWS_1252;
    }
    // The detector is slow, and a quarter of a mebibyte from the first odd byte on is evidence enough.
    let from = Encoding::ascii_valid_up_to(bytes).saturating_sub(64);
    let to = bytes.len().min(from + (256 << 10));
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[from..to], to == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

//! The quick way to fold the plain parts of a text into words.
//!
//! Where a word ends is more than the processor can guess, so the loop here does not branch.

/// A stretch is at least this long, unless it is the last.
const STRETCH: usize = 96;

/// By byte: its lower case if it is a letter or a digit, and else a space.
const FOLDED: [u8; 256] = {
    let mut folded = [b' '; 256];
    let mut byte = 0_u8;
    while byte.is_ascii() {
        if byte.is_ascii_alphanumeric() {
            folded[byte as usize] = byte.to_ascii_lowercase();
        }
        byte += 1;
    }
    folded
};

/// Pieces of the text that end with a space, or with the text. One odd character then slows only its own.
pub fn stretches(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let space = text.as_bytes().get(STRETCH..).and_then(|rest| memchr::memchr(b' ', rest));
        let (stretch, rest) = text.split_at(space.map_or(text.len(), |space| STRETCH + space + 1));
        text = rest;
        Some(stretch).filter(|stretch| !stretch.is_empty())
    })
}

/// Appends each run of ASCII letters and digits in lower case, after one space.
pub fn push_words(text: &str, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + text.len() + 1, b' ');
    let room = &mut out[start..];

    let mut end = 1;
    let mut is_after_space = true;
    for byte in text.bytes() {
        let folded = FOLDED[usize::from(byte)];
        let is_space = folded == b' ';
        room[end] = folded;
        end += usize::from(!(is_space & is_after_space));
        is_after_space = is_space;
    }
    out.truncate(start + end - usize::from(is_after_space));
}

/// The words of a text that has one space before each, and perhaps one after the last.
pub fn between_spaces(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b' ', text).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end]).filter(|word| !word.is_empty())
}

#[cfg(test)]
pub mod tests {
    use fastrand::Rng;

    /// Of a few stretches, most of which are plain.
    pub fn long_text(rng: &mut Rng) -> String {
        let plain = ["Flood", "a", "42", " ", " ", " ", "  ", "-", ".\n", "_"];
        let odd = ["é", "e\u{301}", "\u{301}", "ß", "C++", "#", "+", "洪水", "Потоп", "\u{A0}", "\u{200B}", "’", "ก"];
        let piece = |_| if rng.u8(..40) == 0 { rng.choice(odd) } else { rng.choice(plain) };
        (0..200).filter_map(piece).collect()
    }
}

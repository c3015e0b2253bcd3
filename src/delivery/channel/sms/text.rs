//! Fits a text into two segments. They hold 306 characters of the GSM alphabet, and only 134 if there is one other.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// One less than two segments hold, since a pair of units is not split between them.
pub const MOST_GSM_UNITS: usize = 2 * 153 - 1;
const MOST_UTF16_UNITS: usize = 2 * 67 - 1;

/// What GSM 03.38 has besides ASCII's letters and digits, and what it has only after an escape.
const GSM_SIGNS: &str = "\n !\"#$%&'()*+,-./:;<=>?@_£¥¤§¡¿èéùìòÇØøÅåÆæßÉÄÖÑÜäöñüàΔΦΓΛΩΠΨΣΘΞ";
const GSM_ESCAPED: &str = "^{}\\[~]|€";

/// The text as it is to be sent, or `None` if it is too long. Accents are dropped only if that alone makes it fit.
pub fn fitted(text: &str) -> Option<String> {
    let plain = with_plain_punctuation(text);
    let fits_gsm =
        |text: &str| text.chars().map(gsm_units).sum::<Option<usize>>().is_some_and(|units| units <= MOST_GSM_UNITS);
    if fits_gsm(&plain) || plain.encode_utf16().count() <= MOST_UTF16_UNITS {
        return Some(plain);
    }
    Some(without_other_accents(&plain)).filter(|text| fits_gsm(text))
}

fn gsm_units(character: char) -> Option<usize> {
    if character.is_ascii_alphanumeric() || GSM_SIGNS.contains(character) {
        return Some(1);
    }
    GSM_ESCAPED.contains(character).then_some(2)
}

fn with_plain_punctuation(text: &str) -> String {
    let mut plain = String::new();
    for character in text.replace(" · ", "\n").nfc() {
        match character {
            '‘' | '’' | '‚' | '′' | '`' | '´' => plain.push('\''),
            '“' | '”' | '„' | '«' | '»' | '″' => plain.push('"'),
            '‐'..='―' | '−' | '·' | '•' => plain.push('-'),
            '…' => plain.push_str("..."),
            '\u{AD}' | '\u{200B}' | '\u{FEFF}' => {}
            '\n' => plain.push('\n'),
            _ if character.is_whitespace() || character.is_control() => plain.push(' '),
            _ => plain.push(character),
        }
    }
    plain
}

/// A Latin letter is read without its accent, and `m²` as `m2`. Anything else stays.
fn without_other_accents(text: &str) -> String {
    let mut bare = String::new();
    for character in text.chars() {
        match character {
            _ if gsm_units(character).is_some() => bare.push(character),
            'œ' => bare.push_str("oe"),
            'ł' => bare.push('l'),
            'Ł' => bare.push('L'),
            'ı' => bare.push('i'),
            '°' => bare.push_str(" deg "),
            _ => {
                let letters: String = character.nfkd().filter(|&part| !is_combining_mark(part)).collect();
                let is_readable = !letters.is_empty() && letters.chars().all(|letter| letter.is_ascii_alphanumeric());
                // `1½` must not become `11/2`, nor `10⁵` `105`.
                let changes_a_number = character.is_numeric() && bare.ends_with(|last: char| last.is_ascii_digit());
                if is_readable && !changes_a_number { bare.push_str(&letters) } else { bare.push(character) }
            }
        }
    }
    bare
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_curly_apostrophe_does_not_halve_the_room() {
        let long = format!("It’s “wet” – stay in…{}", "x".repeat(280));
        assert_eq!(fitted(&long).unwrap(), format!("It's \"wet\" - stay in...{}", "x".repeat(280)));
    }

    #[test]
    fn each_alphabet_has_its_own_limit() {
        for (character, most) in [("é", 305), ("€", 152), ("警", 133), ("й", 133), ("😀", 66)] {
            assert_eq!(fitted(&character.repeat(most)), Some(character.repeat(most)));
            assert_eq!(fitted(&character.repeat(most + 1)), None, "{character}");
        }
    }

    #[test]
    fn accents_go_only_to_make_room_and_numbers_never_change() {
        assert_eq!(fitted("Fermez les fenêtres").unwrap(), "Fermez les fenêtres");
        assert_eq!(fitted(&"fenêtre à 30 l/m² ".repeat(10)).unwrap(), "fenetre à 30 l/m2 ".repeat(10));
        assert_eq!(["10⁵ ", "1½ m"].map(|text| fitted(&text.repeat(50))), [None, None]);
    }
}

//! The short code by which a subscriber tells an operator who they are. It is no secret, and opens nothing.

use std::fmt;

use super::ids::{Id, SubscriberId};

/// Crockford's, which has no letters that are read as digits.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const BITS_OF_A_LETTER: usize = 5;
const LETTERS: usize = 8;

/// The lowest bits of an id, as in `7K3M-9QXD`. Two subscribers may share one, though rarely.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SupportCode(i64);

impl SupportCode {
    /// An index is built on it.
    pub const MASK: i64 = (1 << (LETTERS * BITS_OF_A_LETTER)) - 1;

    pub fn of(id: SubscriberId) -> Self {
        Self(id.number() & Self::MASK)
    }

    /// As someone may have heard or typed it.
    pub fn parse(text: &str) -> Option<Self> {
        let value = |letter: u8| match letter.to_ascii_uppercase() {
            b'O' => Some(0),
            b'I' | b'L' => Some(1),
            letter => ALPHABET.iter().position(|&known| known == letter),
        };
        let letters = text.bytes().filter(|letter| !matches!(letter, b'-' | b' '));
        let values: Vec<_> = letters.map(value).collect::<Option<_>>()?;
        let number = || values.iter().fold(0, |number, &value| number << BITS_OF_A_LETTER | value as i64);
        (values.len() == LETTERS).then(|| Self(number()))
    }

    pub fn number(self) -> i64 {
        self.0
    }
}

impl fmt::Display for SupportCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |place| char::from(ALPHABET[(self.0 >> (place * BITS_OF_A_LETTER)) as usize % ALPHABET.len()]);
        let letters: String = (0..LETTERS).rev().map(letter).collect();
        write!(f, "{}-{}", &letters[..LETTERS / 2], &letters[LETTERS / 2..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_read_back_however_it_is_typed() {
        let code = SupportCode::of(SubscriberId::from_number(7 << 40 | 1 << 30 | 31));
        assert_eq!(code.to_string(), "0100-000Z");
        for typed in ["0100-000Z", "oloo oooz", "0I00000z"] {
            assert_eq!(SupportCode::parse(typed), Some(code));
        }
        for wrong in ["", "0100-000", "0100-000U", "0100-000Z0", "0100-000é"] {
            assert_eq!(SupportCode::parse(wrong), None);
        }
    }
}

//! The encryption of a push, by RFC 8291: one `aes128gcm` record, under a key that is agreed for it alone.
//!
//! This is most of what a push costs. web-push does the same in half as much time again, and takes no other backend.

use aws_lc_rs::aead::{AES_128_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use aws_lc_rs::agreement::{ECDH_P256, EphemeralPrivateKey, UnparsedPublicKey, agree_ephemeral};
use aws_lc_rs::error::Unspecified;
use aws_lc_rs::hmac::{self, HMAC_SHA256};
use aws_lc_rs::rand::{SecureRandom, SystemRandom};

const SALT_BYTES: usize = 16;
const RECORD_SIZE: u32 = 4096;
/// It ends the text of the last record.
const DELIMITER: u8 = 2;
/// Texts are padded to a multiple of this, so that their lengths tell little.
const PADDED_TO: usize = 128;

/// `device_key` is an uncompressed point, and `auth` the device's secret.
pub fn encrypt(plain: &[u8], device_key: &[u8], auth: &[u8]) -> Result<Vec<u8>, Unspecified> {
    let random = SystemRandom::new();
    let mut salt = [0; SALT_BYTES];
    random.fill(&mut salt)?;
    let private_key = EphemeralPrivateKey::generate(&ECDH_P256, &random)?;
    let public_key = private_key.compute_public_key()?;
    let public_key = public_key.as_ref();

    let with_secret = |agreed: &[u8]| Ok(extract(auth, agreed));
    let agreed =
        agree_ephemeral(private_key, UnparsedPublicKey::new(&ECDH_P256, device_key), Unspecified, with_secret)?;
    let material = expand(&agreed, &[b"WebPush: info\0", device_key, public_key]);
    let salted = extract(&salt, material.as_ref());
    let key = expand(&salted, &[b"Content-Encoding: aes128gcm\0"]);
    let nonce = expand(&salted, &[b"Content-Encoding: nonce\0"]);

    let mut body = [&salt[..], &RECORD_SIZE.to_be_bytes(), &[public_key.len() as u8], public_key].concat();
    let header = body.len();
    let padded = (plain.len() + 1).next_multiple_of(PADDED_TO);
    body.reserve(padded + AES_128_GCM.tag_len());
    body.extend_from_slice(plain);
    body.push(DELIMITER);
    body.resize(header + padded, 0);

    let key = LessSafeKey::new(UnboundKey::new(&AES_128_GCM, &key.as_ref()[..AES_128_GCM.key_len()])?);
    let nonce = Nonce::try_assume_unique_for_key(&nonce.as_ref()[..NONCE_LEN])?;
    let tag = key.seal_in_place_separate_tag(nonce, Aad::empty(), &mut body[header..])?;
    body.extend_from_slice(tag.as_ref());
    Ok(body)
}

/// The first step of HKDF.
fn extract(salt: &[u8], secret: &[u8]) -> hmac::Key {
    hmac::Key::new(HMAC_SHA256, hmac::sign(&hmac::Key::new(HMAC_SHA256, salt), secret).as_ref())
}

/// The second, for its first block.
fn expand(key: &hmac::Key, info: &[&[u8]]) -> hmac::Tag {
    let mut context = hmac::Context::with_key(key);
    for part in info {
        context.update(part);
    }
    context.update(&[1]);
    context.sign()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_implementation_reads_it_at_any_length_and_no_two_share_a_salt_or_key() {
        let (keys, auth) = ece::generate_keypair_and_auth_secret().unwrap();
        let keys = keys.raw_components().unwrap();
        for length in [1, 126, 127, 128, 2500] {
            let plain = vec![b'x'; length];
            let [body, again] = [(); 2].map(|()| encrypt(&plain, keys.public_key(), &auth).unwrap());
            assert_eq!(ece::decrypt(&keys, &auth, &body).unwrap(), plain);
            assert_eq!(body.len(), 102 + 128 * (length / 128 + 1));
            assert!(body[..16] != again[..16] && body[21..86] != again[21..86]);
        }
    }

    #[test]
    fn a_key_that_is_not_on_the_curve_is_refused() {
        assert!(encrypt(b"x", &[4; 65], &[0; 16]).is_err());
    }
}

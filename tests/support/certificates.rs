//! Certificates of a private authority.

use openssl::asn1::Asn1Time;
use openssl::ec::{EcGroup, EcKey};
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::{PKey, Private};
use openssl::x509::extension::{BasicConstraints, SubjectAlternativeName};
use openssl::x509::{X509, X509Name};

/// Without an issuer, it is an authority's own.
pub fn certify(name: &str, issuer: Option<&(X509, PKey<Private>)>) -> (X509, PKey<Private>) {
    let make = || {
        let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1)?;
        let key = PKey::from_ec_key(EcKey::generate(&curve)?)?;
        let mut subject = X509Name::builder()?;
        subject.append_entry_by_text("CN", name)?;
        let subject = subject.build();

        let mut builder = X509::builder()?;
        builder.set_version(2)?;
        builder.set_subject_name(&subject)?;
        builder.set_issuer_name(issuer.map_or(&*subject, |(issuer, _)| issuer.subject_name()))?;
        builder.set_pubkey(&key)?;
        builder.set_not_before(&*Asn1Time::from_unix(1_000_000_000)?)?;
        builder.set_not_after(&*Asn1Time::days_from_now(1)?)?;
        let extension = match issuer {
            Some(_) => SubjectAlternativeName::new().dns(name).build(&builder.x509v3_context(None, None))?,
            None => BasicConstraints::new().critical().ca().build()?,
        };
        builder.append_extension(extension)?;
        builder.sign(issuer.map_or(&key, |(_, key)| key), MessageDigest::sha256())?;
        Ok::<_, openssl::error::ErrorStack>((builder.build(), key))
    };
    make().unwrap()
}

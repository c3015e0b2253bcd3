//! Compressed bodies, sent and fetched.

use std::io::Read;

use flate2::Compression;
use flate2::read::{DeflateEncoder, GzEncoder, ZlibEncoder};
use serde_json::json;

use crate::polling::Polling;
use crate::support::peer::Answer;
use crate::support::tidings::Tidings;
use crate::{ITEMS, items};

fn all_of(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

/// The start of a body, which unpacks to 300 MB of spaces.
fn bomb<W: std::io::Write>(mut encoder: W, written: impl Fn(&W) -> &Vec<u8>) -> Vec<u8> {
    let mut add_a_megabyte = || {
        encoder.write_all(&vec![b' '; 1 << 20]).and_then(|()| encoder.flush()).unwrap();
        written(&encoder).clone()
    };
    // After a flush, a block can be repeated, which is quicker than packing it again.
    let (one, two) = (add_a_megabyte(), add_a_megabyte());
    [&one[..], &two[one.len()..].repeat(299)].concat()
}

fn bombs() -> [(&'static str, Vec<u8>); 2] {
    [
        ("gzip", bomb(flate2::write::GzEncoder::new(Vec::new(), Compression::best()), |gzip| gzip.get_ref())),
        ("deflate", bomb(flate2::write::ZlibEncoder::new(Vec::new(), Compression::best()), |zlib| zlib.get_ref())),
    ]
}

#[test]
fn a_small_body_that_unpacks_to_300_mb_is_refused_before_it_takes_the_memory() {
    let polling = Polling::start(&["--max-document-bytes", "2000000"], ITEMS);
    let (admin, me) = (polling.tidings.admin(), &polling.me);
    let before = polling.tidings.peak_megabytes();
    let routes = [
        (me, "/v1/preview", "the profile"),
        (me, "/v1/devices", "the body"),
        (&admin, "/v1/sources/s/documents", "the document"),
        (&admin, "/v1/admin/profiles", "the line"),
    ];
    for (encoding, bomb) in bombs() {
        for (caller, path, what) in routes {
            // A server that refuses early may close while the rest is still being sent.
            let send = || caller.try_send("POST", path, &[("content-encoding", encoding)], bomb.clone());
            crate::support::eventually("a refusal", send).refused(413, &format!("{what} is over the size limit"));
        }
        polling.poll(encoding, [Answer::body(bomb).with("content-encoding", encoding)], json!({}));
        assert!(polling.error_of(encoding).contains("size limit of 2000000"));
    }
    let taken = polling.tidings.peak_megabytes() - before;
    assert!(taken < 150, "{taken} MB");
}

#[test]
fn a_packed_body_may_unpack_to_just_the_limit() {
    let tidings = Tidings::start(&["--max-document-bytes", "100000"]);
    let publish = |bytes: usize| {
        let text: String = std::iter::repeat_with(fastrand::alphanumeric).take(bytes - "<i></i>".len()).collect();
        let packed = all_of(GzEncoder::new(format!("<i>{text}</i>").as_bytes(), Compression::fast()));
        tidings.admin().try_send("POST", "/v1/sources/s/documents", &[("content-encoding", "gzip")], packed).unwrap()
    };
    publish(100_000).is(202);
    publish(100_001).refused(413, "size limit of 100000");
}

#[test]
fn a_feed_may_come_as_gzip_or_as_deflate_with_or_without_its_wrapping() {
    let polling = Polling::start(&[], ITEMS);
    let level = Compression::fast();
    let cut_short = &all_of(ZlibEncoder::new(items("a b c d x").as_bytes(), level))[..20];
    let answers = [
        ("gzip", all_of(GzEncoder::new(items("a").as_bytes(), level))),
        ("deflate", all_of(ZlibEncoder::new(items("a b").as_bytes(), level))),
        ("deflate", all_of(DeflateEncoder::new(items("a b c").as_bytes(), level))),
        ("deflate", cut_short.to_vec()),
    ];
    polling.poll("s", answers.map(|(encoding, body)| Answer::body(body).with("content-encoding", encoding)), json!({}));
    assert_eq!(polling.inbox_after("/s", 3), ["<n>b</n>", "<n>c</n>"]);
    assert!(polling.error_of("s").contains("cut short"));
}

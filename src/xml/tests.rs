//! Each oddity of real input, by name.

use std::io::Write;

use super::fragment::{digest, key_digest};
use super::text::{Token, tokens, value_of};
use super::*;

fn read(bytes: &[u8], options: &ReadOptions) -> Result<Document, DocumentError> {
    let document = Document::read(bytes, options)?;
    document.check()?;
    Ok(document)
}

fn strict() -> ReadOptions {
    ReadOptions { strict: true, ..ReadOptions::default() }
}

/// It reads as `text` with a warning that says `warning`, and strict reading refuses it.
#[track_caller]
fn repaired(bytes: impl AsRef<[u8]>, text: &str, warning: &str) {
    let document = read(bytes.as_ref(), &ReadOptions::default()).unwrap();
    assert_eq!(value_of(document.body()), text);
    assert!(document.warnings().iter().any(|said| said.contains(warning)), "{:?}", document.warnings());
    assert!(read(bytes.as_ref(), &strict()).is_err());
}

#[track_caller]
fn clean(bytes: impl AsRef<[u8]>, text: &str) {
    for options in [ReadOptions::default(), strict()] {
        let document = read(bytes.as_ref(), &options).unwrap();
        assert_eq!((&*value_of(document.body()), document.warnings()), (text, &[][..]));
    }
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, place: &str, cause: &str) {
    let error = read(bytes.as_ref(), &ReadOptions::default()).unwrap_err().to_string();
    assert!(error.starts_with(place) && error.contains(cause), "{error}");
}

fn labelled(label: &str, text: &[u8]) -> Vec<u8> {
    [format!("<?xml version=\"1.0\" encoding=\"{label}\"?><a>").as_bytes(), text, b"</a>"].concat()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn white_space_before_the_declaration() {
    repaired("\r\n <?xml version='1.0'?><a>x</a>", "x", "white space before");
}

#[test]
fn html_named_entity() {
    repaired(
        "<a>Sch&ouml;n&hellip; &LT;b&GT;</a>",
        "Schön… <b>",
        "1:7: the entity `&ouml;` is not declared in the document; it is read as in HTML (3 more",
    );
}

#[test]
fn unknown_entity_stays_as_text() {
    repaired("<a>&acme;</a>", "&acme;", "kept as text");
}

#[test]
fn bare_ampersand() {
    repaired("<a href='?x=1&copy=2'>R&D &# &#x; &</a>", "R&D &# &#x; &", "a bare `&`");
}

#[test]
fn ampersand_in_cdata_and_comments_needs_no_repair() {
    clean("<a><![CDATA[R&D &nbsp;]]><!-- & --><?p & ?></a>", "R&D &nbsp;");
}

#[test]
fn control_character_literal_or_by_reference() {
    repaired("<a>Road\x0b closed\0&#1;&#xFFFE;&#xD800;&#99999999999;\u{FFFF}</a>\x1a", "Road closed", "U+000B");
}

#[test]
fn missing_encoding_label() {
    repaired(b"<a>Alerte m\xe9t\xe9o \xe0 Montr\xe9al</a>", "Alerte météo à Montréal", "no encoding is given");
}

#[test]
fn misspelt_encoding_label() {
    repaired(labelled("win-1251", b"\xc4\xee\xeb\xeb\xe0\xf0"), "Доллар", "should be windows-1251");
    repaired(labelled("ISO_8859_2", b"\xb3\xf3d\xbc"), "łódź", "should be ISO-8859-2");
    repaired(labelled("utf8", "Grüße".as_bytes()), "Grüße", "should be UTF-8");
    repaired(labelled("unheard-of", "Grüße".as_bytes()), "Grüße", "is unknown");
}

#[test]
fn latin1_that_says_utf8() {
    repaired(labelled("UTF-8", b"Alerte m\xe9t\xe9o \xe0 Montr\xe9al"), "Alerte météo à Montréal", "given as UTF-8");
}

#[test]
fn utf8_that_says_utf16() {
    repaired(labelled("UTF-16", "Grüße".as_bytes()), "Grüße", "given as UTF-16");
}

#[test]
fn utf8_with_a_pasted_legacy_byte() {
    repaired(labelled("UTF-8", b"Gr\xc3\xbc\xc3\x9fe \x93hi"), "Grüße “hi", "stray bytes");
}

#[test]
fn valid_multi_byte_utf8_overrides_a_single_byte_label() {
    let bytes = labelled("ISO-8859-1", "Grüße".as_bytes());
    let document = read(&bytes, &ReadOptions::default()).unwrap();
    assert_eq!((&*value_of(document.body()), document.warnings().len()), ("Grüße", 1));
    assert_eq!(value_of(read(&bytes, &strict()).unwrap().body()), "GrÃ¼ÃŸe");
}

#[test]
fn bom_outranks_http_charset_which_outranks_the_declaration() {
    let options = ReadOptions { charset: Some("koi8-r".into()), ..ReadOptions::default() };
    assert_eq!(value_of(read(&labelled("ISO-8859-1", b"\xcd\xc9\xd2"), &options).unwrap().body()), "мир");
    assert_eq!(value_of(read("\u{FEFF}<a>é</a>".as_bytes(), &options).unwrap().body()), "é");
}

#[test]
fn utf16_and_utf32_with_or_without_a_mark() {
    for text in ["\u{FEFF}<a>Grüße 😀</a>", "<?xml version='1.0' encoding='UTF-16'?><a>Grüße 😀</a>"] {
        clean(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "Grüße 😀");
        clean(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), "Grüße 😀");
        clean(
            text.replace("16", "32").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>(),
            "Grüße 😀",
        );
    }
    refused(b"\xff\xfe<\0a\0/\0>", "1:", "UTF-16");
}

#[test]
fn declared_legacy_encoding() {
    clean(labelled("Shift_JIS", b"\x91\xe5\x89\x4a"), "大雨");
}

#[test]
fn decomposed_accents_and_any_line_ends_give_one_value() {
    clean("<a>\r\n Cafe\u{301}\rau\t\tlait\n</a>", "Café au lait");
}

#[test]
fn gzip_body_within_the_limit() {
    clean(gzip(b"<a>x</a>"), "x");
    let bomb = gzip(&[b' '; 100_000]);
    let error = read(&bomb, &ReadOptions { max_bytes: 5000, ..ReadOptions::default() }).unwrap_err();
    assert!(error.message.contains("limit of 5000 bytes after decompression"));
    refused(&bomb[..bomb.len() / 2], "1:1", "gzip");
}

#[test]
fn internal_entities_with_markup_and_in_attributes() {
    let xml = "<!DOCTYPE a [<!ENTITY q '\"it&#39;s\"'><!ENTITY b '<b t=\"&q;\">&q;</b>'>\
               <!ENTITY % more '<!ENTITY z \"Z\">'>%more;]><a>&b;&z;</a>";
    clean(xml, "\"it's\"Z");
    assert_eq!(read(xml.as_bytes(), &strict()).unwrap().body(), "<a><b t=\"&quot;it&apos;s&quot;\">\"it's\"</b>Z</a>");
}

#[test]
fn default_attributes_yield_to_given_ones_and_may_declare_namespaces() {
    let xml = "<!DOCTYPE a [<!ATTLIST b x CDATA 'one' y (p|q) #FIXED 'p' z ID #IMPLIED xmlns:n CDATA 'urn:n'>]>\
               <a><b/><b x='two'><n:c/></b></a>";
    let expected = "<a><b x=\"one\" y=\"p\" xmlns:n=\"urn:n\"/><b x='two' y=\"p\" xmlns:n=\"urn:n\"><n:c/></b></a>";
    assert_eq!(read(xml.as_bytes(), &strict()).unwrap().body(), expected);
}

#[test]
fn external_entity_is_never_fetched() {
    repaired("<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY e SYSTEM 'other.xml'>]><a>[&e;]</a>", "[]", "never fetched");
}

#[test]
fn entities_that_loop_or_explode_even_into_nothing() {
    refused("<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "1:36", "refers to itself");
    let layers: String = (1..12).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let xml = format!("<!DOCTYPE a [<!ENTITY e0 ''>{layers}]><a>&e11;</a>");
    let error = read(xml.as_bytes(), &ReadOptions { max_bytes: 100_000, ..strict() });
    assert!(error.unwrap_err().message.contains("after entity expansion"));
}

#[test]
fn truncated_document() {
    refused("<a>\n<b>text", "2:8", "truncated: it ends inside `<b>`, opened on line 2");
    refused("<a>\n<b attr='x", "2:1", "truncated");
    refused("<a><![CDATA[x", "1:4", "truncated");
}

#[test]
fn mis_nested_document() {
    refused("<a>\r\n<b>\r\n</a></b>", "3:1", "`</a>` does not close `<b>`, opened on line 2");
}

#[test]
fn an_error_after_a_repair_names_the_place_in_the_original() {
    refused("<?xml version='1.0'?>\n<a>&&&&nbsp;é</b>", "2:14", "does not close");
}

#[test]
fn empty_document() {
    for xml in ["", " \n", "\u{FEFF}", "<?xml version='1.0'?><!-- only this -->"] {
        refused(xml, "1:", "empty");
    }
}

#[test]
fn html_error_page_even_when_well_formed() {
    for page in [
        "<!doctype html><title>502</title>",
        "<HTML><body>Down</body></HTML>",
        "<?xml version='1.0'?><html xmlns='http://www.w3.org/1999/xhtml'/>",
    ] {
        refused(page, "1:", "HTML page");
    }
}

#[test]
fn json_in_place_of_xml() {
    refused("Error: over quota", "1:1", "this is not XML");
}

#[test]
fn nesting_past_the_limit() {
    let nested = |depth| format!("{}{}", "<a>".repeat(depth), "</a>".repeat(depth));
    clean(nested(256), "");
    refused(nested(257), "1:769", "depth limit of 256");
}

#[test]
fn all_that_quick_xml_lets_through_is_refused() {
    let broken = [
        "<a/><b/>",
        "x<a/>",
        "<a/>x",
        "<a/>&amp;",
        "<![CDATA[x]]><a/>",
        "<1a/>",
        "<></>",
        "<a:b:c xmlns:a='u'/>",
        "< a/>",
        "<a/ >",
        "<a></ a>",
        "<a b='<'/>",
        "<a b='1'c='2'/>",
        "<a b/>",
        "<a b=1/>",
        "<a b='1' b='2'/>",
        "<a 1b='1'/>",
        "<a>]]></a>",
        "<a><![cdata[x]]></a>",
        "<a><!-- a -- b --></a>",
        "<a><!-- a ---></a>",
        "<a><?xml version='1.0'?></a>",
        "<a><?XML x?></a>",
        "<a><?p:q?></a>",
        "<a><??></a>",
        "<a><!DOCTYPE a></a>",
        "<!DOCTYPE a><!DOCTYPE a><a/>",
        "<p:a/>",
        "<a p:b='1'/>",
        "<a xmlns:p=''/>",
        "<a xmlns:xml='u'/>",
        "<a xmlns:xmlns='u'/>",
        "<xmlns:a/>",
        "<a xmlns:p='u' xmlns:q='u' p:b='1' q:b='2'/>",
        "<a xmlns='http://www.w3.org/XML/1998/namespace'/>",
        "<a xmlns:p='u' xmlns:p='v'/>",
        "<a/></a>",
        "<!DOCTYPE><a/>",
        "<!DOCTYPE a [ junk ]><a/>",
        "<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>",
        "<!DOCTYPE a [<!ENTITY e '<'>]><a b='&e;'/>",
        "<!DOCTYPE a [<!ENTITY e '<a/>'>]>&e;",
        "<!DOCTYPE a [<!ENTITY e ''>]><a/>&e;",
        "<!DOCTYPE a [<!ENTITY e 'b=\"1\"'>]><a &e;/>",
        "<!DOCTYPE a [<!ENTITY e 'a'>]><&e;/>",
    ];
    for xml in broken {
        assert!(read(xml.as_bytes(), &ReadOptions::default()).is_err(), "{xml}");
        assert!(read(xml.as_bytes(), &strict()).is_err(), "{xml}");
    }
}

#[test]
fn strict_reading_refuses_a_bad_declaration_or_dtd() {
    let prologs = [
        "<?xml encoding='UTF-8'?>",
        "<?xml version='2'?>",
        "<?xml version='1.0' standalone='maybe'?>",
        "<?xml version='1.0' standalone='no' encoding='UTF-8'?>",
        "<!doctype a>",
        "<!DOCTYPE a [<!ELEMENT a (b,c|d)>]>",
        "<!DOCTYPE a [<!ELEMENT a (#PCDATA|b)>]>",
        "<!DOCTYPE a [<!ELEMENT a ()>]>",
        "<!DOCTYPE a [<!ATTLIST a b TEXT #IMPLIED>]>",
        "<!DOCTYPE a [<!ATTLIST a b CDATA '&later;'>]>",
        "<!DOCTYPE a [<!ENTITY e 'a & b'>]>",
        "<!DOCTYPE a [<!ENTITY e '%p;'>]>",
        "<!DOCTYPE a [<!ENTITY p:e 'x'>]>",
        "<!DOCTYPE a [<!NOTATION n PUBLIC '{'>]>",
        "<!DOCTYPE a [<!ENTITY % p SYSTEM 'u' NDATA n>]>",
    ];
    for prolog in prologs {
        repaired(format!("{prolog}<a>x</a>"), "x", "");
    }
    let sound = "<!ELEMENT a (#PCDATA|b)*><!ELEMENT b ((c,d?)+|e)><!ELEMENT c EMPTY>\
                 <!NOTATION n PUBLIC 'p'><!ENTITY u SYSTEM 'u' NDATA n><!-- ]> --><?p ]>?>";
    clean(format!("<?xml version='1.1' standalone='yes' ?><!DOCTYPE a PUBLIC '-//x' 'y' [{sound}] ><a>x</a >"), "x");
}

#[test]
fn a_tag_may_hold_a_greater_than_sign() {
    assert_eq!(tokens("<a b='>'>x").collect::<Vec<_>>(), [Token::Tag("<a b='>'>"), Token::Text("x")]);
}

#[test]
fn prefixes_attribute_order_and_indentation_do_not_change_a_fragments_identity() {
    let plain = digest("<r xmlns='u' a='1' b='2'><t>x y</t><e/></r>");
    assert_eq!(plain, digest("<p:r b=\"2\" a=' 1' xmlns:p='u'>\n <p:t> x\n&#121;</p:t><p:e></p:e></p:r>"));
    for other in [
        "<r a='1' b='2'><t>x y</t><e/></r>",
        "<r xmlns='u' a='1' b='2'><t>x y<e/></t></r>",
        "<r xmlns='u' a='1' b='2'><t>X y</t><e/></r>",
    ] {
        assert_ne!(plain, digest(other));
    }
}

#[test]
fn the_stored_hash_of_a_key_does_not_change() {
    assert_eq!(format!("{:032x}", key_digest(["a", "b"])), "6ac716f90e274b839d7961026b30f229");
    assert_ne!(key_digest(["a", "b"]), key_digest(["ab"]));
}

#[test]
fn references_to_a_surrogate_pair() {
    repaired("<a>&#55357;&#xDE00;</a>", "\u{1F600}", "surrogate pair");
    repaired("<a>x&#55357;&#65;</a>", "xA", "not allowed");
}

#[test]
fn doctype_whose_name_only_starts_like_html() {
    clean("<!DOCTYPE htmlbook><htmlbook>x</htmlbook>", "x");
}

#[test]
fn entity_that_ends_in_brackets() {
    clean("<!DOCTYPE a [<!ENTITY e ']]'>]><a>&e;></a>", "]]>");
}

#[test]
fn one_cut_character_in_a_multi_byte_encoding() {
    let text = "東京都に大雨と洪水の警報が発表されました";
    let bytes = [&*encoding_rs::SHIFT_JIS.encode(text).0, b"\x8C"].concat();
    repaired(labelled("Shift_JIS", &bytes), &format!("{text}\u{FFFD}"), "a few bytes are not Shift_JIS");
}

#[test]
fn one_unlabelled_western_letter() {
    repaired(b"<a>\xA3 5 \xE0</a>", "£ 5 à", "windows-1252");
}

#[test]
fn utf16_with_no_mark_and_no_declaration() {
    repaired("<a>x</a>".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "x", "no byte-order mark");
}

#[test]
fn dtd_faults_that_no_element_meets() {
    repaired("<?xml version='1.0' standalone='yes'?><!DOCTYPE a [%p;]><a>x</a>", "x", "`%p;` is not declared");
    for entity in ["&#60;", "&e;"] {
        repaired(format!("<!DOCTYPE a [<!ENTITY e '{entity}'><!ATTLIST b k CDATA '&e;'>]><a>x</a>"), "x", "malformed");
    }
}

#[test]
fn endless_namespace() {
    refused(format!("<a xmlns='{}'/>", "u".repeat(3000)), "1:4", "longer than the limit");
}

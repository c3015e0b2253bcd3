//! What is refused and in which words, and what schedules, addresses and conversions mean.

use jiff::Timestamp;

use super::address::Address;
use super::host::is_public;
use super::shape::Conversion;
use super::*;

const QUERY: &str = "<XML-QL>WHERE <a>$x</> CONSTRUCT $x</XML-QL>";

fn with_mode(mode: &str) -> Result<Profile, ProfileError> {
    Profile::parse(format!("<Profile>{QUERY}<PushMode>{mode}</PushMode></Profile>"))
}

#[track_caller]
fn assert_says(error: &ProfileError, expected: &str) {
    assert!(error.to_string().contains(expected), "{error}");
}

#[test]
fn a_bad_query_is_refused_with_its_place_and_cause() {
    let cases = [
        ("WHERE <a>$x</>", "1:15: expected `,` or CONSTRUCT, but found the end"),
        ("WHERE <a>$x CONSTRUCT <r/>", "the end tag `</>`"),
        ("WHERE <a><b>$x</> CONSTRUCT <r/>", "1:19: expected"),
        (
            "WHERE <a>$name</>\nCONSTRUCT <r>$nmae</>",
            "2:14: no pattern binds the variable `$nmae`; did you mean `$name`?",
        ),
        ("WHERE <a><b>$x</a></> CONSTRUCT $x", "1:15: `</a>` does not close `<b>`"),
        ("WHERE <a>$x</>, contians($x, \"y\") CONSTRUCT $x", "did you mean `contains`?"),
        ("WHERE <a>$x</>, contains($x) CONSTRUCT $x", "like this: contains($x, \"text\")"),
        ("WHERE <a>$x</>, contains($x, “y”) CONSTRUCT $x", "straight quotes"),
        ("WHERE <a>$x</>, $x = \"open CONSTRUCT $x", "a closing quote"),
        ("WHERE <a>$x</>, $x CONSTRUCT $x", "alone is no condition"),
        (
            "WHERE <a>$x</>, mentions($x, ' \"\" * OR ?') CONSTRUCT $x",
            "1:30: the search ' \"\" * OR ?' has nothing to find",
        ),
        ("WHERE <a>$x</>, mentions($x, '-sport') CONSTRUCT $x", "it only excludes"),
        ("WHERE <a k=$k>$x</>, mentions($x, $k) CONSTRUCT $x", "with the search in quotes"),
        ("WHERE <a>$x</>, mentions('flood') CONSTRUCT $x", "like this: mentions($x, "),
        ("WHERE <a>$x</>, mentions($x, $x, $x, $x, $x, 'y') CONSTRUCT $x", "at most 4 values"),
        ("WHERE <a>costs $x</> CONSTRUCT $x", "put a text with `$` in quotes"),
        ("WHERE <a><b>$x</> NOT <c>$x</></> CONSTRUCT $x", "inside NOT or OPTIONAL"),
        ("WHERE NOT <a/> CONSTRUCT <r/>", "NOT applies only to a pattern nested in another"),
        ("WHERE <a b=$x/>, <c/> IN $x CONSTRUCT <r/>", "holds neither"),
        ("WHERE <a>$x</> IN $x CONSTRUCT <r/>", "depends on that pattern"),
        ("WHERE <a>$p</>, covers($p, -95.4, 29.8) CONSTRUCT <r/>", "the order is latitude, longitude"),
        ("WHERE <a>$x</>, matches($x, \"(a?){9999}\") CONSTRUCT $x", "size limit"),
        ("WHERE <a/> CONSTRUCT <r/> FUNCTION f() END", "FUNCTIONs are not supported"),
        ("WHERE <a/>\u{3000}CONSTRUCT <r/>", "special space"),
        ("WHERE <a/> CONSTRUCT <xmlns:r/>", "reserved"),
        ("WHERE <a/> CONSTRUCT <r xmlns:p='u' xmlns:q='u' p:k='1' q:k='2'/>", "twice in one namespace"),
        ("WHERE <a/> LIMIT 1.5 CONSTRUCT <r/>", "a whole number"),
        ("WHERE <a/> CONSTRUCT <p:r/>", "the prefix `p` is not declared"),
        ("WHERE <a/> CONSTRUCT <r b=\"1\" b=\"2\"/>", "given twice"),
        ("FUNCTION f($x) { WHERE <a/> CONSTRUCT $x } END", "FUNCTIONs are not supported"),
        ("//a/ancestor::b", "1:5: the axis `ancestor`"),
        ("//a/..", "parent axis"),
        ("//a[count(b) > 1]", "the function `count()` is not supported"),
        ("count(//a)", "the function `count()` is not supported"),
        ("//a | //b", "union"),
        ("//a[last() - 1]", "arithmetic"),
        ("//a/node()", "`node()` is not supported"),
        ("//a[b", "`]`"),
    ];
    for (query, expected) in cases {
        assert_says(&Query::parse(query).expect_err(query), expected);
    }
}

#[test]
fn limits_are_named_and_deep_nesting_does_not_crash() {
    let patterns = |depth| format!("WHERE {}{} CONSTRUCT <r/>", "<a>".repeat(depth), "</>".repeat(depth));
    assert!(Query::parse(&patterns(32)).is_ok());
    for query in [
        patterns(33),
        patterns(10_000),
        format!("WHERE <a>$x</>, {}$x = 1{} CONSTRUCT $x", "(".repeat(9000), ")".repeat(9000)),
        format!("//a{}{}", "[a".repeat(9000), "]".repeat(9000)),
    ] {
        assert_says(&Query::parse(&query).unwrap_err(), "nesting limit");
    }
    assert_says(&Query::parse(&" ".repeat(70_000)).unwrap_err(), "size limit of 65536 bytes");
    assert_says(&Query::parse(&"/a".repeat(600)).unwrap_err(), "limit of 512");
}

#[test]
fn an_error_shows_its_place_in_the_profile_even_if_the_query_is_escaped() {
    let error =
        Profile::parse("<Profile>\r\n<XML-QL>WHERE &lt;a&gt;$x&lt;/&gt; <!-- c --> CONSTRUCT $y</XML-QL></Profile>")
            .unwrap_err();
    assert_eq!((error.line, error.column), (2, 57));
    let (text, pointer) = error.excerpt.split_once('\n').unwrap();
    assert!(text.chars().skip(pointer.len() - 1).collect::<String>().starts_with("$y"), "{}", error.excerpt);
}

#[test]
fn a_bad_envelope_is_refused_by_name() {
    let cases = [
        (
            "<Evry/>",
            "<Evry> does not belong in <PushMode>, which holds Every, PushTo, Urgent, Language, OncePerItem or EachTime; \
             did you mean `Every`?",
        ),
        ("<Every><PeriodSize>1</PeriodSize></Every>", "needs a <PeriodType>"),
        ("<Every><PeriodSize>0</><PeriodType>day</></Every>", "`0` is not a whole number"),
        ("<Every><PeriodType>day</><At>25:00</></Every>", "not a time of day"),
        ("<Every><PeriodType>day</><On>Monday</></Every>", "weeks or months"),
        ("<Every><PeriodType>day</><TimeZone>Mars/Base</></Every>", "IANA"),
        ("<Every><PeriodType>day</Every>", "`</Every>` does not close `<PeriodType>`"),
        ("<PushTo/>", "at least one"),
        ("<PushTo><address>tel:123</address></PushTo>", "ntfy:https://server/topic"),
        ("<PushTo><address>http://example.org/hook</address></PushTo>", "must use https"),
        ("<PushTo><address>\"a b\"@example.org</address></PushTo>", "is not an address"),
        ("<Urgent>no</Urgent>", "with nothing in it"),
        ("<Urgent/><Urgent/>", "only once"),
        ("<Urgent severity=\"Bad\"/>", "`Bad` is no severity"),
        ("<Language>French</Language>", "a language is a tag such as fr"),
        ("<OncePerItem>no</OncePerItem>", "with nothing in it"),
    ];
    for (mode, expected) in cases {
        assert_says(&with_mode(mode).expect_err(mode), expected);
    }
    assert_says(&Profile::parse(format!("<Profile>{QUERY}")).unwrap_err(), "the end tag `</Profile>`");
    assert_says(&Profile::parse("<Profile/>").unwrap_err(), "no query");
    assert_says(&Profile::parse("<Profile><XML-QL>WHERE <a/> CONSTRUCT <b/></Profile>").unwrap_err(), "</XML-QL>");
}

#[test]
fn the_first_address_is_the_destination_only_without_push_to() {
    let destinations = |xml: String| Profile::parse(xml).unwrap().destinations;
    assert_eq!(destinations(format!("<Profile>{QUERY}</Profile>")), [Address::AllDevices]);
    assert_eq!(
        destinations(format!("<PROFILE><Address>A@Example.org</Address>{QUERY}</profile>")),
        [Address::Email("a@example.org".into())]
    );
    let mode = "<PushMode><PushTo><address>push:7</address>\
                <address token='tk'>ntfy:https://n.example/t</address></PushTo></PushMode>";
    let ntfy = Address::Ntfy { url: "https://n.example/t".into(), token: Some("tk".into()) };
    assert_eq!(
        destinations(format!("<Profile><address>a@example.org</address>{QUERY}{mode}</Profile>")),
        [Address::Device("7".into()), ntfy]
    );
}

#[test]
fn only_public_addresses_pass_the_rule() {
    let special = "127.0.0.1 10.1.2.3 172.16.0.1 192.168.1.1 169.254.0.9 100.64.0.1 0.0.0.0 224.0.0.1 \
                   255.255.255.255 198.18.0.1 \
                   ::1 :: fe80::1 fd00::1 ff02::1 ::ffff:10.0.0.1 ::127.0.0.1 64:ff9b::a00:1 2002:7f00:1:: 2001::1 \
                   2001:db8::1 3fff::1 3fff:fff:ffff::1 2001:2::1";
    for address in special.split_whitespace() {
        assert!(!is_public(address.parse().unwrap()), "{address}");
    }

    let public = "8.8.8.8 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:8.8.8.8 64:ff9b::808:808 3fff:1000::1";
    for address in public.split_whitespace() {
        assert!(is_public(address.parse().unwrap()), "{address}");
    }
}

/// The first ends of periods, for a profile created at `created`.
#[track_caller]
fn assert_times(every: &str, created: &str, expected: &[&str]) {
    let schedule = with_mode(&format!("<Every>{every}</Every>")).unwrap().schedule.unwrap();
    let created: Timestamp = created.parse().unwrap();

    let mut time = created;
    for expected in expected {
        time = schedule.next_after(time, created, Some("Europe/Berlin"));
        assert_eq!(time, expected.parse::<Timestamp>().unwrap());
    }
}

#[test]
fn days_follow_the_wall_clock_across_dst_and_hours_do_not() {
    assert_times(
        "<PeriodType>day</><At>7:30</>",
        "2026-03-28T07:00+01:00",
        &["2026-03-28T07:30+01:00", "2026-03-29T07:30+02:00"],
    );
    assert_times("<PeriodType>day</>", "2026-10-24T12:00+02:00", &["2026-10-25T12:00+01:00"]);
    assert_times("<PeriodSize>24</><PeriodType>Hours</>", "2026-10-24T12:00+02:00", &["2026-10-25T11:00+01:00"]);
}

#[test]
fn a_time_that_dst_skips_or_repeats_comes_once() {
    assert_times(
        "<PeriodType>day</><At>02:30</>",
        "2026-03-28T12:00+01:00",
        &["2026-03-29T03:30+02:00", "2026-03-30T02:30+02:00"],
    );
    assert_times(
        "<PeriodType>day</><At>02:30</>",
        "2026-10-24T12:00+02:00",
        &["2026-10-25T02:30+02:00", "2026-10-26T02:30+01:00"],
    );
}

#[test]
fn day_31_is_a_shorter_months_last_day() {
    assert_times(
        "<PeriodType>month</><On>31</><At>09:00</><TimeZone>UTC</>",
        "2028-01-31T10:00Z",
        &["2028-02-29T09:00Z", "2028-03-31T09:00Z", "2028-04-30T09:00Z"],
    );
}

#[test]
fn weeks_start_at_the_next_such_weekday() {
    assert_times(
        "<PeriodSize>2</><PeriodType>weeks</><On>mon</><At>08:00</><TimeZone>Asia/Yangon</>",
        "2026-12-20T00:00Z",
        &["2026-12-21T08:00+06:30", "2027-01-04T08:00+06:30"],
    );
    assert_times(
        "<PeriodSize>6</><PeriodType>hour</><At>07:00</><TimeZone>UTC</>",
        "2026-12-20T00:10Z",
        &["2026-12-20T01:00Z", "2026-12-20T07:00Z"],
    );
}

#[test]
fn after_years_of_downtime_the_next_period_is_still_in_step() {
    let schedule = with_mode("<Every><PeriodSize>3</><PeriodType>month</></Every>").unwrap().schedule.unwrap();
    let next = schedule.next_after("2046-05-01T00:00Z".parse().unwrap(), "2026-01-15T08:00Z".parse().unwrap(), None);
    assert_eq!(next, "2046-07-15T08:00Z".parse::<Timestamp>().unwrap());
}

#[test]
fn numbers_and_dates_are_read_or_have_no_value() {
    let read = |conversion: Conversion, texts: &[&str]| {
        texts.iter().map(|text| conversion.to_number(text)).collect::<Vec<_>>()
    };
    assert_eq!(
        read(Conversion::Number, &["-1.5", "+2", ".5", "3e2", "56,63", "inf", "NaN", "1e999", ""]),
        [Some(-1.5), Some(2.0), Some(0.5), Some(300.0), None, None, None, None, None]
    );
    assert_eq!(
        read(Conversion::CommaNumber, &["56,63", "1.234,5", "1 234,5", "7", "1.5", "1.234", "1,2,3"]),
        [Some(56.63), Some(1234.5), Some(1234.5), Some(7.0), Some(1.5), None, None]
    );
    let same = [
        "1970-01-02",
        "1970-01-02T00:00:00",
        "1970-01-02T01:00:00+01:00",
        "1970-01-02T00:00:00-00:00",
        "Fri, 02 Jan 1970 00:00:00 GMT",
        "1 Jan 1970 19:00 EST",
        "Mon, 02 Jan 1970 00:00:00",
    ];
    assert_eq!(read(Conversion::Date, &same), [Some(86_400.0); 7]);
    assert_eq!(read(Conversion::Date, &["19700102", "02/01/1970", "1970-13-01"]), [None; 3]);
}

#[test]
fn unclosed_nesting_is_refused_without_being_read_twice() {
    for opening in ["count(WHERE (", "NOT(count(WHERE ", "NOT (", "count(ORDERED WHERE ("] {
        assert!(Query::parse(&format!("WHERE <a/>, {}", opening.repeat(60))).is_err());
    }
}

#[test]
fn a_raw_query_may_quote_a_comment_sign_and_name_xpath() {
    let query = "WHERE <xpath>$x</xpath>, contains($x, \"<!--\") <!-- why --> CONSTRUCT <xpath>$x</xpath>";
    let profile = Profile::parse(format!("<Profile><XML-QL>{query}</XML-QL><!-- end --></Profile>")).unwrap();
    assert_eq!(profile.query().wording.text, query.replace("<!-- why -->", ""));
}

use super::read;

#[track_caller]
fn assert_all_are(expected: &str, spellings: &[&str]) {
    for spelling in spellings {
        assert_eq!(read(spelling), Some(expected.parse().unwrap()), "{spelling}");
    }
}

#[track_caller]
fn assert_none_is_a_date(texts: &[&str]) {
    for text in texts {
        assert_eq!(read(text), None, "{text}");
    }
}

#[test]
fn an_offset_may_follow_gmt_and_be_short() {
    let spellings = [
        "Tue, 03 Mar 2026 21:05:09 GMT+7",
        "Tue, 03 Mar 2026 21:05:09 UTC +07:00",
        "Tue, 03 Mar 2026 19:35:09 GMT+5:30",
        "Tue, 03 Mar 2026 11:05:09 GMT-3",
        "Tue, 03 Mar 2026 10:35:09 −0330",
        "Tue, 03 Mar 2026 16:05:09 +02:00",
        "2026-03-03 15:05:09 +0100 CET",
        "2026-03-03 09:05:09 -05",
    ];
    assert_all_are("2026-03-03T14:05:09Z", &spellings);
}

#[test]
fn a_zone_that_rfc_2822_does_not_know_is_not_taken_for_utc() {
    let spellings =
        ["Fri, 03 Jul 2026 16:05:00 CEST", "3 Jul 2026 23:35 ACST", "2026-07-03 06:05 AKDT", "3 Jul 2026 14:05 XYZ"];
    assert_all_are("2026-07-03T14:05:00Z", &spellings);
}

#[test]
fn names_may_be_long_and_the_month_may_come_first() {
    let spellings = [
        "Thursday, 3 September 2026 14:05:00 +0000",
        "Thurs, Sept. 3, 2026 14:05",
        "THU,03 SEP 2026 14:05:00 Z",
        "September 3rd, 2026 at 2:05 p.m.",
        "14:05, 3rd of September 2026",
        "2026-Sep-03 14:05",
    ];
    assert_all_are("2026-09-03T14:05:00Z", &spellings);
}

#[test]
fn what_programs_print_by_default_is_read() {
    let spellings = [
        "Tue Mar  3 14:05:09 2026",
        "Tue Mar 3 09:05:09 EST 2026",
        "Tue Mar 03 14:05:09 +0000 2026",
        "Tue Mar 03 2026 15:05:09 GMT+0100 (Central European Standard Time)",
        "Tuesday, 03-Mar-26 14:05:09 GMT",
        "2026-03-03 14:05:09 UTC",
        "2026/3/3 14:05:09",
        "3/3/2026, 2:05:09 PM",
        "2026年3月3日 14:05:09",
    ];
    assert_all_are("2026-03-03T14:05:09Z", &spellings);
    assert_all_are("2026-03-03T14:05:09.25Z", &["2026-03-03 14:05:09.250 +0000", "3 Mar 2026 14:05:09.2500000000"]);
}

#[test]
fn twelve_am_is_midnight_and_twelve_pm_is_noon() {
    assert_all_are("2026-03-03T00:00:00Z", &["Mar 3 2026 12:00 AM", "3 March 2026 12am", "March 3, 2026"]);
    assert_all_are("2026-03-03T12:00:00Z", &["Tue, 03 Mar 2026 12:00:00 PM", "Mar 3 2026 7 AM EST"]);
}

#[test]
fn a_date_in_numbers_is_read_only_if_it_can_be_one_day() {
    assert_all_are("2026-03-25T00:00:00Z", &["25/03/2026", "3/25/2026", "25-03-2026", "2026.03.25"]);
    assert_all_are("2026-03-04T00:00:00Z", &["4.3.2026", "04. 03. 2026"]);
    assert_none_is_a_date(&["04/03/2026", "4-3-2026 10:00", "25/03/26", "1.2.3", "2026 3 25", "25,3,2026"]);
}

#[test]
fn a_time_that_could_be_two_is_no_date() {
    assert_none_is_a_date(&[
        "March 3, 2026 14:05 IST",
        "March 3, 2026 14:05 (Paris)",
        "March 3, 2026 14:05 EST+1",
        "March 3, 2026 14:05 AM",
        "March 3, 2026 08:00-10:00",
        "March 3, 2026 08:00 - 10:00",
        "3-4 March 2026",
    ]);
}

#[test]
fn prose_and_impossible_days_are_no_dates() {
    assert_none_is_a_date(&[
        "",
        "March 2026",
        "3 March",
        "Closed until 3 March 2026",
        "30 February 2026",
        "March 3 2026 25:00",
        "March 3 2026 10:00 +99999999999999",
        "99999999999999999999 March 2026",
        "pm",
    ]);
}

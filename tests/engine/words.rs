//! `has_words` and `mentions`, in many scripts.

use tidings::{Arrival, Budget, Engine, Matcher, Query};

use crate::{document, fragments};

/// What the index says, which must be what the evaluator says.
#[track_caller]
fn holds(function: &str, text: &str, sought: &str) -> bool {
    let document = document(&format!("<a><![CDATA[{text}]]></a>"));
    let call = format!("{function}($t, '{}')", sought.replace('\'', "\\'"));
    let [indexed, evaluated] = ["", "NOT NOT"].map(|negations| {
        let query = Query::parse(&format!("WHERE <a>$t</>, {negations} {call} CONSTRUCT <o/>")).unwrap();
        !fragments(&query, &Arrival::new(&document)).is_empty()
    });
    assert_eq!(indexed, evaluated, "{call} in {text}");
    indexed
}

#[track_caller]
fn assert_finds(function: &str, text: &str, found: &[&str], not_found: &[&str]) {
    for sought in found {
        assert!(holds(function, text, sought), "{sought} is not found in {text}");
    }
    for sought in not_found {
        assert!(!holds(function, text, sought), "{sought} is found in {text}");
    }
}

fn is_stopped(query: &str, xml: &str) -> bool {
    let engine = Engine::new();
    engine.add(1, &Query::parse(query).unwrap());
    let mut budget = Budget::default();
    budget.steps = 0;
    Matcher::with_budget(budget).run(&engine, &Arrival::new(&document(xml))).unwrap().stopped().next().is_some()
}

#[test]
fn a_word_of_a_script_without_spaces_is_found_wherever_it_stands() {
    for function in ["has_words"] {
        assert_finds(function, "北京今晚有暴雨，注意安全", &["暴雨", "安全 北京", "雨"], &["雨暴", "雨注", "暴雨 上海"]);
        assert_finds(function, "大雨でサーバーが停止", &["サーバー", "停止"], &["サーバーか"]);
        assert_finds(function, "เกิดแผ่นดินไหวที่เชียงราย", &["แผ่นดินไหว", "แผ่นดินไหวที่เชียงราย"], &["แผ่นดินไหวที่เชียงใหม่"]);
        assert_finds(function, "ព្រមានទឹកជំនន់ ນ້ຳຖ້ວມໃຫຍ່ ရေကြီးမှု", &["ទឹកជំនន់", "ຖ້ວມ", "ရေကြီး"], &[]);
    }
}

#[test]
fn a_latin_word_or_a_number_inside_unspaced_text_is_a_whole_word() {
    for function in ["has_words"] {
        assert_finds(function, "新しいPixelを15号線で3人が", &["pixel", "PIXELを", "15号線", "3"], &["pix", "5号線", "3号線"]);
    }
}

#[test]
fn has_words_takes_korean_words_whole() {
    assert_finds("has_words", "부산에 태풍 경보", &["태풍"], &["부산"]);
}

#[test]
fn each_search_for_an_unspaced_word_is_charged() {
    let query = "WHERE <r><a>$text</><b>$words</></>, has_words($text, $words) CONSTRUCT <o/>";
    let xml = |words: usize| format!("<r><a>{}</a><b>{}</b></r>", "雨".repeat(5000), "雨 ".repeat(words));
    assert_eq!([2, 500].map(|words| is_stopped(query, &xml(words))), [false, true]);
}

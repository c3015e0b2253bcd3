//! `has_words` and `mentions`, in many scripts.

use tidings::{Arrival, Budget, Engine, Matcher, Query};

use crate::{document, fragments, gives};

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
    for function in ["has_words", "mentions"] {
        assert_finds(
            function,
            "北京今晚有暴雨，注意安全",
            &["暴雨", "安全 北京", "雨"],
            &["雨暴", "雨注", "暴雨 上海"],
        );
        assert_finds(function, "大雨でサーバーが停止", &["サーバー", "停止"], &["サーバーか"]);
        assert_finds(function, "เกิดแผ่นดินไหวที่เชียงราย", &["แผ่นดินไหว", "แผ่นดินไหวที่เชียงราย"], &["แผ่นดินไหวที่เชียงใหม่"]);
        assert_finds(function, "ព្រមានទឹកជំនន់ ນ້ຳຖ້ວມໃຫຍ່ ရေကြီးမှု", &["ទឹកជំនន់", "ຖ້ວມ", "ရေကြီး"], &[]);
    }
}

#[test]
fn a_latin_word_or_a_number_inside_unspaced_text_is_a_whole_word() {
    for function in ["has_words", "mentions"] {
        assert_finds(
            function,
            "新しいPixelを15号線で3人が",
            &["pixel", "PIXELを", "15号線", "3"],
            &["pix", "5号線", "3号線"],
        );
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

#[track_caller]
fn assert_mentions(text: &str, found: &[&str], not_found: &[&str]) {
    assert_finds("mentions", text, found, not_found);
}

#[test]
fn all_the_words_of_one_list_must_be_there() {
    let found = ["ferry", "storm FERRY", "bus OR ferry", "bus tram OR ferry storm", "ferry AND storm"];
    assert_mentions(
        "Storm stops the ferry",
        &found,
        &["ferr", "stop", "ferry bus", "bus OR ferry tram", "bus or ferry"],
    );
}

#[test]
fn a_phrase_is_in_order_and_a_star_makes_a_prefix() {
    let found = ["\"storm stops\"", "\"stops the ferry\"", "fer*", "ferry*", "\"the fer*\"", "\"the fer\"*"];
    assert_mentions("Storm stops: the ferry", &found, &["\"stops storm\"", "\"storm the\"", "\"the fer\"", "erry*"]);
}

#[test]
fn a_phrase_is_decided_past_its_indexed_part() {
    let phrase = |end: &str| format!("\"the ferry to the outer islands is {end}\"");
    assert_mentions("The ferry to the outer islands is late", &[&phrase("late")], &[&phrase("full")]);
}

#[test]
fn an_exclusion_holds_for_the_whole_search() {
    let found = ["ferry -bus", "ferry -\"ferry storm\"", "ferry - storm", "ferry -stop"];
    let not_found =
        ["ferry -storm", "ferry OR bus -storm", "-storm bus OR ferry", "ferry -\"the ferry\"", "ferry -stop*"];
    assert_mentions("Storm stops the ferry", &found, &not_found);
}

#[test]
fn case_is_folded_and_so_are_the_accents_of_latin_and_greek() {
    let found =
        ["izmir", "DIYARBAKIR", "grosse", "GROẞE", "creme", "cre\u{300}me", "πλημμυρες", "lodz", "Tromso", "ha noi"];
    assert_mentions("İZMİR Diyarbakır große Crème ΠΛΗΜΜΎΡΕΣ Łódź Tromsø Hà Nội", &found, &[]);
    assert_mentions("Zurich oeuvre", &["Zürich", "œuvre"], &[]);
}

#[test]
fn the_marks_of_other_scripts_count() {
    assert_mentions("МОЙ दिल्ली ガス ข้าว", &["мой", "दिल्ली", "ガス", "ข้าว"], &["мои", "दल्ली", "दिल", "カス", "ขาว"]);
}

#[test]
fn a_korean_word_is_found_before_its_particle() {
    assert_mentions("부산에 태풍이 KTX를", &["부산", "태풍 부산", "ktx", "\"부산에 태풍\""], &["서울", "산부"]);
}

#[test]
fn wide_letters_and_narrow_kana_are_the_usual_ones() {
    assert_mentions("ＪＲ線で震度５、ｶﾞｽ停止", &["jr", "震度5", "ガス", "ＪＲ線"], &["震度6", "カス"]);
}

#[test]
fn what_cannot_be_seen_parts_no_word() {
    assert_mentions("⚠\u{FE0F}Hoch\u{AD}wasser น้ำ\u{200B}ท่วม", &["hochwasser", "น้ำท่วม"], &["wasser"]);
}

#[test]
fn the_tags_of_escaped_html_are_no_words_and_its_entities_are_letters() {
    let html =
        "<p class=\"lead\">Caf&eacute;&nbsp;<b>F</b>ire</p><p>Out<br>now<img alt='a > photo'></p><style>em{}</style>";
    let not_found = ["p", "lead", "nbsp", "eacute", "photo", "em", "fireout"];
    assert_mentions(html, &["\"cafe fire\"", "out", "now"], &not_found);
}

#[test]
fn angle_brackets_that_are_no_html_hide_nothing() {
    assert_mentions("The <script> tag, if x < limit and y > 2", &["script", "limit"], &[]);
}

#[test]
fn a_search_is_read_as_forgivingly_as_in_a_search_box() {
    let found = [
        "\"storm stops",
        "ferry\" storm",
        "“storm stops” ferry",
        "„the ferry“",
        "OR ferry OR OR",
        "+ferry, (storm)!",
        "ferry,storm",
        "ferry\u{3000}storm",
        "ferry \"\" * -",
    ];
    assert_mentions(
        "Storm stops the ferry",
        &found,
        &["\"stops storm", "“ferry storm”", "ferry –storm", "\"OR\" ferry"],
    );
}

#[test]
fn a_word_with_a_hyphen_or_an_apostrophe_is_a_phrase() {
    let text = "COVID‑19 in l’école: e-mail 1,000 of Hawaiʻi";
    assert_mentions(
        text,
        &["covid-19", "covid", "l'ecole", "ecole", "e-mail", "1,000", "hawai'i"],
        &["19-covid", "000,1"],
    );
}

#[test]
fn c_plus_plus_is_neither_c_nor_c_sharp() {
    assert_mentions("What is new in C++26", &["C++", "c++26", "c"], &["C#"]);
    assert_mentions("Vitamin C, C# and bus+rail #news", &["c#", "\"bus rail\"", "news", "#news"], &["C++"]);
}

#[test]
fn several_values_are_searched_as_one_text() {
    let xml = "<r><i n='1'><t>Rail</t><d>strike ends</d></i><i n='2'><t>Rail strike</t></i>\
               <i n='3'><t/><d>Strike</d></i><i n='4'><t>Rail</t><t>Strike</t></i></r>";
    let finds = |search: &str, expected: &[&str]| {
        let pattern = "<i n=$n> OPTIONAL <t>$t</> OPTIONAL <d>$d</></>";
        gives(&format!("WHERE {pattern}, mentions(lower($t), $d, '{search}') CONSTRUCT $n"), xml, expected);
    };
    finds("rail strike", &["1", "2"]);
    finds("\"rail strike\"", &["2"]);
    finds("strike", &["1", "2", "3", "4"]);
    finds("rail -ends", &["2", "4"]);
}

#[test]
fn each_term_of_a_search_is_charged() {
    let xml = format!("<a>{}</a>", "word ".repeat(2000));
    let query = |terms: usize| format!("WHERE <a>$t</>, mentions($t, 'word {}') CONSTRUCT <o/>", "-x ".repeat(terms));
    assert_eq!([2, 200].map(|terms| is_stopped(&query(terms), &xml)), [false, true]);
}

#[test]
fn the_blocks_of_xhtml_part_words_and_parentheses_hide_no_minus() {
    let document = document("<a><h2>Big flood</h2><p>Ri<b>ver</b> rises</p></a>");
    for negations in ["", "NOT NOT"] {
        let query = format!("WHERE <a>$t</>, {negations} mentions($t, 'flood river') CONSTRUCT <o/>");
        assert_eq!(fragments(&Query::parse(&query).unwrap(), &Arrival::new(&document)).len(), 1);
    }
    assert_finds("mentions", "Flood at the football", &["(flood)"], &["flood (-football)"]);
}

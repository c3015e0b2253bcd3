//! `match`, `check`, and the options of `serve`.

use std::io::Write;
use std::process::Stdio;

use crate::support::tidings::command;

/// Runs in a folder with these files, and gives the exit status, standard output and standard error.
fn run(files: &[(&str, &[u8])], arguments: &[&str], input: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), contents).unwrap();
    }
    let mut child = command()
        .current_dir(&folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

const FILES: [(&str, &[u8]); 6] = [
    ("q.txt", b"//b\r\n\r\nWHERE <a>$x</> CONSTRUCT <r>$x</>\r\n"),
    ("p/mine.xml", b"<Profile name='Mine'><XPath source='s'>/a</XPath><PushMode><Every><PeriodType>day</><At>07:30</><TimeZone>Asia/Yangon</></></></Profile>"),
    ("d/2.xml", b"<a>two</a>"),
    ("d/1.xml", b"<a><b>one</b></a>"),
    ("d/notes.txt", b"not a document"),
    ("broken.xml", b"<a>\n<b></a>"),
];

#[test]
fn each_format_prints_in_document_order_then_by_id_as_given() {
    let printed = |flag| run(&FILES, &["match", flag, "--profiles", "p", "--queries", "q.txt", "d"], "").1;
    assert_eq!(
        printed("--ids"),
        "{\"document\": \"d/1.xml\", \"profiles\": [\"mine\", \"1\", \"3\"]}\n{\"document\": \"d/2.xml\", \"profiles\": [\"mine\", \"3\"]}\n"
    );
    assert_eq!(
        printed("--count"),
        "{\"document\": \"d/1.xml\", \"matches\": 3}\n{\"document\": \"d/2.xml\", \"matches\": 2}\n"
    );
    assert_eq!(
        printed("--json").lines().nth(2),
        Some("{\"document\": \"d/1.xml\", \"profile\": \"3\", \"fragments\": [\"<r><b>one</b></r>\"]}")
    );
    assert_eq!(run(&[], &["match", "--query", "//b", "-"], "<a><b/></a>"), (0, "<b/>\n".into(), String::new()));
}

#[test]
fn a_rejected_document_exits_1_and_the_others_still_run() {
    let (status, out, err) =
        run(&FILES, &["match", "--count", "--stats", "--query", "//a", "broken.xml", "absent.xml", "d/2.xml"], "");
    assert_eq!((status, &*out), (1, "{\"document\": \"d/2.xml\", \"matches\": 1}\n"));
    assert!(err.starts_with("broken.xml:2:4: ") && err.contains("\nabsent.xml: "), "{err}");
    assert!(serde_json::from_str::<serde_json::Value>(err.lines().last().unwrap()).unwrap()["match_seconds"].is_f64());
}

#[test]
fn a_bad_query_exits_2_with_its_file_line_and_column() {
    let (status, _, err) = run(&[("q.txt", b"//a\n//a[\n")], &["match", "--queries", "q.txt", "-"], "");
    assert!(status == 2 && err.starts_with("q.txt:2:5: expected"), "{err}");
}

#[test]
fn a_file_of_queries_may_be_in_utf16() {
    let bytes: Vec<_> = "\u{FEFF}//x\r\n//a[.='é']\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        run(&[("q.txt", &bytes)], &["match", "--ids", "--queries", "q.txt", "-"], "<a>é</a>").1,
        "{\"document\": \"-\", \"profiles\": [\"2\"]}\n"
    );
}

#[test]
fn repairs_are_warnings_unless_strict_and_explain_says_why_nothing_matched() {
    let (status, _, err) = run(&[], &["match", "--explain", "--query", "//a[.='x']", "-"], "<a>R&D</a>");
    assert!(
        status == 0
            && err.starts_with("warning: -:1:5: a bare `&`")
            && err.contains("profile 1 has no result")
            && err.contains("seen: \"R&D\""),
        "{err}"
    );
    assert_eq!(run(&[], &["match", "--strict", "--query", "//a", "-"], "<a>R&D</a>").0, 1);
}

#[test]
fn with_gives_the_other_side_of_a_join() {
    let query = r#"WHERE <a>$x</> IN "here", <a>$x</> IN "there" CONSTRUCT $x"#;
    assert_eq!(
        run(&FILES, &["match", "--query", query, "--with", "there=d/2.xml", "-"], "<r><a>one</a><a>two</a></r>").1,
        "two\n"
    );
}

#[test]
fn check_says_what_a_profile_means() {
    let (status, out, err) = run(&FILES, &["check", "p/mine.xml", "broken.xml"], "");
    assert!(status == 2 && err.starts_with("broken.xml:"), "{err}");
    assert!(
        out.contains("source:   s\n")
            && out.contains("every day at 07:30 (Asia/Yangon)")
            && out.matches("07:30:00 +06:30").count() == 3,
        "{out}"
    );
    assert_eq!(run(&[], &["check", concat!(env!("CARGO_MANIFEST_DIR"), "/profiles")], "").0, 0);
}

#[test]
fn options_that_do_not_fit_together_get_a_clear_error() {
    let cases: [(&[&str], &str); 8] = [
        (&["--nats", "nats://127.0.0.1:1"], "cannot share SQLite"),
        (&["--shard", "3/2"], "cannot be above N"),
        (&["--shard", "1/2"], "--shard needs --nats"),
        (&["--smtp-host", "127.0.0.1"], "--mail-from"),
        (&["--smtp-host", "127.0.0.1", "--mail-from", "a@example.org", "--smtp-ca-file", "q.txt"], "no certificate"),
        (&["--contact", "me"], "mailto:"),
        (&["--public-url", "https://example.org/tidings"], "cannot live under a path"),
        (&["--sources", "q.txt"], "q.txt: TOML parse error at line 1"),
    ];
    for (arguments, cause) in cases {
        let (status, _, err) = run(&FILES, &[&["serve", "--listen", "127.0.0.1:0"], arguments].concat(), "");
        assert!(status == 2 && err.contains(cause), "{err}");
    }
}

#[test]
fn match_reads_json_and_takes_it_from_a_folder_that_has_no_xml() {
    let files: [(&str, &[u8]); 4] = [
        ("j/1.json", br#"{"a": 1}"#),
        ("x/2.xml", b"<a>2</a>"),
        ("x/notes.json", br#"{"a": 3}"#),
        ("z.zip", b"PK\x03\x04"),
    ];
    let (status, output, _) = run(&files, &["match", "--query", "//a/text()", "j", "x"], "");
    let values: Vec<_> = output.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!((status, values), (0, vec!["1", "2"]));

    let (status, _, errors) = run(&files, &["match", "--query", "//a", "z.zip"], "");
    assert!(status == 1 && errors.contains("this is a ZIP archive"), "{errors}");
}

#[test]
fn bash_completes_a_flag_and_each_command_has_a_man_page() {
    let (_, script, _) = run(&[], &["completions", "bash"], "");
    let complete = r#"COMP_WORDS=(tidings serve --sms-cou); COMP_CWORD=2; _tidings tidings --sms-cou serve; echo "${COMPREPLY[@]}""#;
    let mut bash = std::process::Command::new("bash").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    bash.stdin.take().unwrap().write_all(format!("{script}\n{complete}\n").as_bytes()).unwrap();
    assert_eq!(String::from_utf8(bash.wait_with_output().unwrap().stdout).unwrap(), "--sms-countries\n");

    let folder = tempfile::tempdir().unwrap();
    let man = command()
        .arg("man")
        .arg(folder.path().join("man1"))
        .env("TIDINGS_CONTACT", "mailto:private@example.org")
        .status();
    assert!(man.unwrap().success());
    let page = std::fs::read_to_string(folder.path().join("man1/tidings-serve.1")).unwrap();
    assert!(page.contains(r"\-\-public\-url") && page.contains("TIDINGS_CONTACT") && !page.contains("private@"));
    assert!(run(&[], &["man"], "").1.contains(r"tidings\-match(1)"));
}

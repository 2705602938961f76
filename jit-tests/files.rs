//! Sources and inputs as people save them, what `fmt` does to files, and Leocode's files, pauses and chance.

#[path = "support/command.rs"]
mod command;

use std::fs;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use command::{Ran, Started, TIERS, anyjit, finish, rows, run, run_source, shell};

const EXAMPLES: [&str; 5] = [
    "anypl/swap.anypl",
    "addlad/alphabet.addlad",
    "everybodylang/powers.ebl",
    "leocode/relay.leo",
    "anti-array/sieve.aa",
];

const SHEBANG: &str = "#!/usr/bin/env anyjit\n";

/// With a byte-order mark: as UTF-8, and as UTF-16 in either order.
fn marked(text: &str) -> [Vec<u8>; 3] {
    let text = format!("\u{feff}{text}");
    let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    [text.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    for example in EXAMPLES.map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)) {
        let [text, expected] =
            [example.clone(), example.with_extension("out")].map(|path| fs::read_to_string(path).unwrap());
        let script = format!("{SHEBANG}{text}");
        let texts = [text.replace('\n', "\r\n"), text.trim_end().into(), format!("{text}\n\n"), script.clone()];
        let path = folder.path().join("dé jà").with_extension(example.extension().unwrap().to_ascii_uppercase());
        for bytes in texts.map(String::into_bytes).into_iter().chain(marked(&text)).chain(marked(&script)) {
            fs::write(&path, &bytes).unwrap();
            run(&[path.to_str().unwrap(), "--strict"], "").assert_output(&expected);
            run(&["-", "--lang", example.parent().unwrap().file_name().unwrap().to_str().unwrap()], bytes)
                .assert_output(&expected);
        }
    }
    run_source("everybodylang", b"v{caf\xe9}^", &[], "").assert_output("café");
}

#[test]
fn messages_and_tools_count_a_shebang_and_the_program_does_not() {
    let script = format!("{SHEBANG}print 1\nprint 1 / 0");
    run_source("anti-array", &script, &["--trace"], "").assert_fails(1, ":3:9").assert_fails(1, "2:1     print 1");
    run_source("anti-array", &script, &["--profile"], "").assert_fails(1, "█    2 | print 1");
    run(&["-", "--lang", "anti-array"], &script).assert_fails(1, "<stdin>:3:9");
    assert!(run(&["explain", "-", "--lang", "anti-array"], &script).output.starts_with("line 2: print 1"));
    let state = |source: &str| run_source("leocode", source, &["--dump-state"], "").json();
    assert_eq!(state(&format!("{SHEBANG}1↓\n b")), state("1↓\n b"));
    // Only a first line that names anyjit is left out.
    run_source("everybodylang", "+\n#!anyjit Q", &["--max-steps", "3"], "").assert_fails(3, "--max-steps");
    run_source("anti-array", "#! = 4\nprint #!", &[], "").assert_output("4\n");
}

#[test]
fn a_byte_order_mark_in_the_input_is_dropped_and_tells_the_encoding() {
    let programs = [
        ("everybodylang", ";+:", "41\r\n", "42"),
        ("everybodylang", ",[.,]", "é😀\u{feff}a", "é😀\u{feff}a"),
        ("everybodylang", ",:", "", "0"),
        ("leocode", "@1+#b", "41\r\n", "42"),
        ("leocode", ",.,.b", "α😀", "α😀"),
        ("anti-array", "print userInput + 1", "41\r\n", "42\n"),
    ];
    for (language, source, input, expected) in programs {
        for (input, tier) in marked(input).iter().flat_map(|input| TIERS.map(|tier| (input, tier))) {
            run_source(language, source, tier, input).assert_output(expected);
        }
    }
    // These two read bytes.
    let echoes = [("addlad", "-1,-2;".repeat(3)), ("anypl", rows("a 1 ..i ..o ..i ..o ..i ..o ---."))];
    for (language, source) in echoes {
        run_source(language, source, &[], "\u{feff}").assert_output("\u{feff}");
    }
    let folder = tempfile::tempdir().unwrap();
    for saved in marked("é") {
        fs::write(folder.path().join("a.txt"), saved).unwrap();
        leocode(&format!("{}R,.b", string("a")), folder.path(), &[]).assert_output("é");
    }
}

#[test]
fn looking_for_a_mark_waits_only_after_a_byte_that_may_start_one() {
    let conversations: [[(&[u8], &str); 2]; 3] = [
        [(b"a", "a"), (b"\xff", "\u{fffd}")],
        [(b"\xff", ""), (b"\xfeb\0", "b")],
        [(b"\xef", ""), (b"\xbc\xa1", "Ａ")],
    ];
    for conversation in conversations {
        let mut run = Started::piped(anyjit().args(["-e", "Q,[.,]", "--lang", "everybodylang"]));
        run.expect("Q");
        for (bytes, answer) in conversation {
            run.0.stdin.as_mut().unwrap().write_all(bytes).unwrap();
            run.expect(answer);
        }
    }
}

#[test]
fn fmt_keeps_a_shebang_and_the_line_ends_in_any_encoding() {
    let (text, source) = (format!("{SHEBANG}go 1 [ é ]\n"), command::file(""));
    let expected = SHEBANG.to_owned() + &rows("go 1 [ é ]");
    assert_eq!(rows(&text), expected);
    for saved in marked(&text.replace('\n', "\r\n")) {
        fs::write(source.path(), saved).unwrap();
        run(&["fmt", source.path().to_str().unwrap()], "").assert_output("");
        assert_eq!(fs::read_to_string(source.path()).unwrap(), expected.replace('\n', "\r\n"));
    }
}

#[test]
fn fmt_refuses_utf_8_with_a_stray_byte() {
    let damaged = ["a 1 [ café ]\nb 1 [ ".as_bytes(), b"\xff ]"].concat();
    let source = command::file(&damaged);
    run(&["fmt", source.path().to_str().unwrap()], "").assert_fails(2, "0xff").assert_fails(2, ":2:7");
    assert_eq!(fs::read(source.path()).unwrap(), damaged);
    assert_eq!(run(&["fmt"], &damaged).assert_fails(2, "0xff").output, "");
    assert!(run(&["fmt"], b"a 1 [ caf\xe9 ]").output.contains("café"));
}

#[test]
fn fmt_changes_nothing_about_a_file_but_its_text() {
    let folder = tempfile::tempdir().unwrap();
    let [alone, linked, twin, alias] = ["alone", "linked", "twin", "alias"].map(|name| folder.path().join(name));
    let identity = |path: &Path| fs::metadata(path).map(|found| (found.uid(), found.gid(), found.mode())).unwrap();
    for path in [&alone, &linked] {
        fs::write(path, "go 1").and(fs::set_permissions(path, fs::Permissions::from_mode(0o751))).unwrap();
        // Only root can give a file away. For others it is their own that must be kept.
        let _ = std::os::unix::fs::chown(path, Some(1234), Some(5678));
    }
    fs::hard_link(&linked, &twin).and(std::os::unix::fs::symlink(&alone, &alias)).unwrap();
    let before = [&alone, &linked].map(|path| identity(path));
    run(&["fmt", alias.to_str().unwrap(), linked.to_str().unwrap()], "").assert_output("");
    assert_eq!([&alone, &linked].map(|path| identity(path)), before);
    assert!([&alone, &twin].iter().all(|path| fs::read_to_string(path).unwrap() == rows("go 1")));
    assert!(alias.is_symlink() && fs::read_dir(folder.path()).unwrap().count() == 4);
}

#[test]
fn fmt_leaves_a_file_as_it_was_when_the_new_text_does_not_fit() {
    let (folder, text) = (tempfile::tempdir().unwrap(), "a 1\n".repeat(100));
    let [alone, linked, twin] = ["alone", "linked", "twin"].map(|name| folder.path().join(name));
    fs::write(&alone, &text).and(fs::write(&linked, &text)).and(fs::hard_link(&linked, twin)).unwrap();
    for path in [alone, linked] {
        let script = format!("ulimit -f 2; exec \"$0\" fmt '{}'", path.display());
        finish(&mut shell(&script), b"").assert_fails(1, "cannot write");
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn what_is_no_program_gets_its_cause() {
    run(&["examples"], "").assert_fails(2, "it is a folder");
    run(&["missing.anypl"], "").assert_fails(2, "cannot read missing.anypl");
    run(&["Cargo.toml"], "").assert_fails(2, "anti-array (.aa)");
    run_source("addlad", b"\x7fELF\0\0", &[], "").assert_fails(2, "binary");
    assert!(!run_source("addlad", "\x1b[2J;", &[], "").assert_fails(2, "cannot stand").errors.contains('\x1b'));
}

fn string(text: &str) -> String {
    format!("0\"{}\"", text.chars().rev().collect::<String>())
}

fn leocode(source: &str, folder: &Path, tier: &[&str]) -> Ran {
    run_source("leocode", source, &[tier, &["--dir", folder.to_str().unwrap()]].concat(), "s")
}

#[test]
fn files_are_written_read_and_closed() {
    for tier in TIERS {
        let (folder, name) = (tempfile::tempdir().unwrap(), string("log"));
        fs::write(folder.path().join("log.txt"), "old").unwrap();
        // A second `W` goes on writing, and `R` sees what was written after it had met the end.
        leocode(&format!("{name}W1#{name}R,,{}W2#,X###,.b", string("log.txt")), folder.path(), tier)
            .assert_output("50-149s");
        assert_eq!(fs::read_to_string(folder.path().join("log.txt")).unwrap(), "12");
        leocode(&format!("{name}W7#n."), folder.path(), tier).assert_fails(1, "NaN");
        assert_eq!(fs::read_to_string(folder.path().join("log.txt")).unwrap(), "7");
        leocode(&format!("{}Rb", string("absent")), folder.path(), tier).assert_fails(1, "absent.txt");
    }
}

#[cfg(unix)]
#[test]
fn no_name_leads_out_of_the_folder() {
    let outer = tempfile::tempdir().unwrap();
    let (inner, secret) = (outer.path().join("inner"), outer.path().join("secret.txt"));
    fs::create_dir(&inner).and(fs::write(&secret, "kept")).unwrap();
    std::os::unix::fs::symlink(&secret, inner.join("link.txt")).unwrap();
    std::os::unix::fs::symlink("..", inner.join("up")).unwrap();
    for name in ["../secret", secret.to_str().unwrap(), "link", "up/secret", "up/new"] {
        for instruction in ['R', 'W'] {
            leocode(&format!("{}{instruction}1#b", string(name)), &inner, &[]).assert_fails(1, "outside the folder");
        }
    }
    assert_eq!(
        (fs::read_to_string(secret).unwrap().as_str(), fs::read_dir(outer.path()).unwrap().count()),
        ("kept", 2)
    );
    run_source("leocode", format!("{}Wb", string("a")), &[], "").assert_fails(1, "--dir");
}

#[test]
fn only_a_positive_pause_waits() {
    run_source("leocode", "nZ0ZimZ`0.001`Z1#b", &["--timeout", "60"], "").assert_output("1");
    assert_eq!(
        run_source("leocode", "1#`1e6`Z2#b", &["--timeout", "0.1"], "").assert_fails(3, "--timeout").output,
        "1"
    );
}

#[test]
fn a_seed_fixes_shuffles_and_headings_in_every_tier() {
    let outcomes = |source: &str| {
        let outcome = |seed: u32| {
            let outputs = TIERS
                .map(|tier| run_source("leocode", source, &[tier, &["--seed", &seed.to_string()]].concat(), "").output);
            assert!(outputs.iter().all(|output| *output == outputs[0]));
            outputs[0].clone()
        };
        (0..40).map(outcome).collect::<std::collections::BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(outcomes("123g###b"), "123 132 213 231 312 321");
    assert_eq!(outcomes("    b\n    #\n    1\nb#2α↕3#b\n    4\n    #\n    b"), "1 2 3 4");
}

#[test]
fn a_stray_byte_in_utf_8_gets_a_warning_and_windows_1252_does_not() {
    let damaged = run_source("everybodylang", ["{→é}\r\nQ{".as_bytes(), b"\xff}"].concat(), &[], "");
    assert_eq!((damaged.status, &*damaged.output), (0, "Q"));
    assert!(damaged.errors.contains("the byte 0xff is not UTF-8") && damaged.errors.contains(":2:3"), "{damaged:?}");
    assert_eq!(run_source("everybodylang", b"{\xc9\xa4 \xe9}Q", &[], "").assert_output("Q").errors, "");
}

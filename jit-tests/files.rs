//! Sources as people save them, and Leocode's files, pauses and chance.

#[path = "support/command.rs"]
mod command;

use std::fs;
use std::path::Path;

use command::{Ran, TIERS, run, run_source};

const EXAMPLES: [&str; 5] = [
    "anypl/swap.anypl",
    "addlad/alphabet.addlad",
    "everybodylang/powers.ebl",
    "leocode/relay.leo",
    "anti-array/sieve.aa",
];

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    for example in EXAMPLES.map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)) {
        let [text, expected] =
            [example.clone(), example.with_extension("out")].map(|path| fs::read_to_string(path).unwrap());
        let utf16 = |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect();
        let texts =
            [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.trim_end().into(), format!("{text}\n\n")];
        let path = folder.path().join("dé jà").with_extension(example.extension().unwrap().to_ascii_uppercase());
        for bytes in texts.map(String::into_bytes).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        {
            fs::write(&path, &bytes).unwrap();
            run(&[path.to_str().unwrap(), "--strict"], "").assert_output(&expected);
            run(&["-", "--lang", example.parent().unwrap().file_name().unwrap().to_str().unwrap()], bytes)
                .assert_output(&expected);
        }
    }
    run_source("everybodylang", b"v{caf\xe9}^", &[], "").assert_output("café");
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

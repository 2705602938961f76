//! The language server, as an editor talks to it.

#[path = "support/command.rs"]
mod command;

use std::io::BufReader;
use std::process::ChildStdout;

use command::{Started, anyjit, rows};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

struct Editor {
    server: Started,
    replies: BufReader<ChildStdout>,
    legend: Value,
    uri: String,
}

impl Editor {
    fn start() -> Self {
        let mut server = Started::piped(anyjit().arg("lsp"));
        let replies = BufReader::new(server.0.stdout.take().unwrap());
        let mut editor = Self { server, replies, legend: Value::Null, uri: String::new() };
        let introduction = editor.request("initialize", json!({ "capabilities": {} })).unwrap();
        editor.legend = introduction["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
        editor.notify("initialized", json!({}));
        editor
    }

    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(self.server.0.stdin.as_mut().unwrap()).unwrap();
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(self.server.0.stdin.as_mut().unwrap())
            .unwrap();
        let Some(Message::Response(response)) = Message::read(&mut self.replies).unwrap() else {
            panic!("no response")
        };
        response.response_result.map_err(|error| error.message)
    }

    fn diagnostics(&mut self) -> Vec<Value> {
        let Some(Message::Notification(published)) = Message::read(&mut self.replies).unwrap() else { panic!("none") };
        assert_eq!(published.params["uri"], self.uri);
        published.params["diagnostics"].as_array().unwrap().clone()
    }

    fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.uri = format!("file:///{name}");
        let item = json!({ "uri": self.uri, "languageId": "leocode", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        self.diagnostics()
    }

    fn ask(&mut self, what: &str, (line, character): (usize, usize)) -> Value {
        let params =
            json!({ "textDocument": { "uri": self.uri }, "position": { "line": line, "character": character } });
        self.request(&format!("textDocument/{what}"), params).unwrap()
    }

    fn hover(&mut self, at: (usize, usize)) -> String {
        self.ask("hover", at)["contents"]["value"].as_str().unwrap_or_default().into()
    }

    /// Each token as its text and its type.
    fn colours(&mut self, text: &str) -> String {
        let numbers: Vec<usize> =
            serde_json::from_value(self.ask("semanticTokens/full", (0, 0))["data"].take()).unwrap();
        let (lines, mut line, mut unit) = (text.lines().collect::<Vec<_>>(), 0, 0);
        let spell = |&[down, right, length, kind, _]: &[usize; 5]| {
            (line, unit) = (line + down, if down == 0 { unit + right } else { right });
            let units: Vec<_> = lines[line].encode_utf16().collect();
            format!(
                "{}={}",
                String::from_utf16(&units[unit..unit + length]).unwrap(),
                self.legend[kind].as_str().unwrap()
            )
        };
        numbers.as_chunks().0.iter().map(spell).collect::<Vec<_>>().join(" ")
    }
}

fn start_of(located: &Value) -> (u64, u64) {
    let start = &located["range"]["start"];
    (start["line"].as_u64().unwrap(), start["character"].as_u64().unwrap())
}

#[test]
fn diagnostics_follow_the_typing_and_count_utf_16_units() {
    let mut editor = Editor::start();
    let found = editor.open("a.ebl", "#!anyjit\r\n+\r\nv{α😀}\u{200b}[");
    assert_eq!(found.iter().map(start_of).collect::<Vec<_>>(), [(2, 6), (2, 7)]);
    assert!(found[0]["severity"] == 4 && found[1]["severity"] == 2 && found[1]["range"]["end"]["character"] == 8);
    assert!(editor.hover((2, 7)).contains("sure to fail") && editor.hover((2, 4)).contains("register"));
    for (text, count) in [("+", 0), ("+\0", 1), ("\u{feff}[", 1)] {
        let change =
            json!({ "textDocument": { "uri": editor.uri, "version": 2 }, "contentChanges": [{ "text": text }] });
        editor.notify("textDocument/didChange", change);
        assert_eq!(editor.diagnostics().len(), count);
    }
    assert_eq!(start_of(&editor.ask("hover", (0, 1))), (0, 1));
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    assert!(editor.diagnostics().is_empty() && editor.ask("hover", (0, 1)).is_null());
}

#[test]
fn anypl_has_meanings_and_labels_before_and_after_it_is_formatted() {
    let (mut editor, short) = (Editor::start(), "top 1 .uo\r\n. 2 . . . . . . 011L top\r\n. 9999 . . . . . . ---.\r\n");
    assert_eq!(editor.open("a.anypl", short).len(), 1);
    assert!(editor.hover((0, 7)).starts_with("2:2 u  m1 += 64") && editor.hover((0, 8)).starts_with("2:3 o  write"));
    assert_eq!(start_of(&editor.ask("definition", (1, 22))), (0, 0));
    assert!(editor.colours(short).starts_with("top=type 1=number .=comment u=operator o=function 2=number"));
    let edits = editor.ask("formatting", (0, 0));
    assert_eq!(edits[0]["newText"], rows(short).replace('\n', "\r\n"));
    assert!(start_of(&edits[0]) == (0, 0) && edits[0]["range"]["end"] == json!({ "line": 3, "character": 0 }));

    assert!(editor.open("a.anypl", &rows(short)).is_empty() && editor.ask("formatting", (0, 0)) == json!([]));
    assert!(editor.hover((1, 45)).contains("jump to the target (row 1"));
    assert_eq!(start_of(&editor.ask("definition", (1, 45))).0, 0);
    let symbols = editor.ask("documentSymbol", (0, 0));
    assert_eq!([0, 1, 2].map(|index| symbols[index]["name"].as_str().unwrap()), ["top", "row 2", "row 3"]);

    editor.open("a.anypl", "a 1 toolong");
    let refusal = editor.request("textDocument/formatting", json!({ "textDocument": { "uri": editor.uri } }));
    assert!(refusal.unwrap_err().starts_with("line 1: this quadraset has 7"));
}

#[test]
fn each_other_language_has_jumps_meanings_and_colours() {
    let cases = [
        ("a.addlad", "3,-1; # 😀\n-4,3;", (1, 0), (0, 0), "3=number -1=function # 😀=comment -4=keyword 3=number"),
        (
            "a.ebl",
            "{😀 Hi\nu}[.]y",
            (1, 2),
            (1, 5),
            "{😀 Hi=comment u}=comment [=keyword .=function ]=keyword y=number",
        ),
        (
            "by-its-type",
            "😀α?1'ab😀",
            (0, 3),
            (0, 5),
            "😀=comment α=type ?=keyword 1=number '=string a=string b=keyword 😀=comment",
        ),
        ("a.aa", "😀 = 1\nprint 😀", (1, 7), (0, 0), "😀=variable ==operator 1=number print=function 😀=variable"),
        ("b.aa", "if true\n1\n}\n2", (0, 0), (3, 0), "if=keyword true=number 1=number }=keyword 2=number"),
    ];
    let mut editor = Editor::start();
    for (name, text, jump, target, colours) in cases {
        editor.open(name, text);
        assert_eq!(start_of(&editor.ask("definition", jump)), target, "{name}");
        assert!(!editor.hover(jump).is_empty(), "{name}");
        assert_eq!(editor.colours(text), colours);
    }
}

#[test]
fn any_text_is_answered_at_any_position() {
    let pieces = [
        "a 1 ", "....", " ", "\n", "\r", "α", "😀", "\u{a0}", "\"{", "}\"", "[", "]", "-", "1,", ";", "#", "if ", "}",
        "{", "=", "v", "↓",
    ];
    let (mut editor, mut rng) = (Editor::start(), fastrand::Rng::with_seed(1));
    for name in ["a.anypl", "a.addlad", "a.ebl", "a.leo", "a.aa"].repeat(200) {
        let text: String = (0..rng.usize(..20)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        editor.open(name, &text);
        for what in ["hover", "definition", "documentSymbol", "semanticTokens/full"] {
            editor.ask(what, (rng.usize(..3), rng.usize(..12)));
        }
    }
}

#[test]
fn it_exits_with_0_only_after_a_shutdown() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut editor = Editor::start();
        assert!(editor.request("no/such", Value::Null).unwrap_err().contains("no method"));
        if shuts_down {
            assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
        }
        editor.notify("exit", Value::Null);
        assert_eq!(editor.server.status().code(), Some(status));
    }
}

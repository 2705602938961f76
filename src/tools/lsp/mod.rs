//! The language server. It answers one message at a time, from what `check`, `explain` and `fmt` use.

mod colours;
mod document;
mod positions;

use std::collections::HashMap;
use std::io::{self, BufRead, Write};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::document::Document;
use crate::{Language, LoadOptions};

/// The protocol's number for changes that are sent as the whole text.
const WHOLE_TEXT: u8 = 1;

pub enum Ending {
    /// After a request to shut down.
    Orderly,
    Abrupt,
}

#[derive(PartialEq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server {
    /// For a document whose ending and type tell no language.
    fallback: Option<Language>,
    options: LoadOptions,
    stage: Stage,
    /// By their URIs.
    documents: HashMap<String, Document>,
}

type Refusal = (ErrorCode, String);

impl Server {
    pub fn new(fallback: Option<Language>, options: LoadOptions) -> Self {
        Self { fallback, options, stage: Stage::Starting, documents: HashMap::new() }
    }

    pub fn serve(mut self, input: &mut impl BufRead, output: &mut impl Write) -> io::Result<Ending> {
        while let Some(message) = Message::read(input)? {
            let reply = match message {
                Message::Notification(notification) if notification.method == "exit" => break,
                Message::Notification(notification) => self.handle_notification(&notification).map(Message::from),
                Message::Request(request) => Some(Message::from(match self.answer(&request) {
                    Ok(result) => Response::new_ok(request.id, result),
                    Err((code, why)) => Response::new_err(request.id, code as i32, why),
                })),
                Message::Response(_) => None,
            };
            reply.map_or(Ok(()), |reply| reply.write(output))?;
        }
        Ok(if self.stage == Stage::ShutDown { Ending::Orderly } else { Ending::Abrupt })
    }

    fn answer(&mut self, Request { method, params, .. }: &Request) -> Result<Value, Refusal> {
        match (&self.stage, method.as_str()) {
            (Stage::Starting, "initialize") => {
                self.stage = Stage::Serving;
                Ok(introduction())
            }
            (Stage::Starting, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into())),
            (Stage::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has shut down".into())),
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Serving, _) => self.consult_document(method, params),
        }
    }

    fn consult_document(&self, method: &str, params: &Value) -> Result<Value, Refusal> {
        let document = params["textDocument"]["uri"].as_str().and_then(|uri| self.documents.get(uri));
        let answer = match method {
            "textDocument/hover" => document.and_then(|document| document.hover(&params["position"])),
            "textDocument/definition" => document.and_then(|document| document.definition(&params["position"])),
            "textDocument/documentSymbol" => document.map(Document::symbols),
            "textDocument/semanticTokens/full" => document.map(Document::colours),
            "textDocument/formatting" => {
                document.map(Document::format).transpose().map_err(|why| (ErrorCode::RequestFailed, why))?
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        };
        Ok(answer.unwrap_or_default())
    }

    /// Takes note of a document's new text, and returns its diagnostics.
    fn handle_notification(&mut self, Notification { method, params }: &Notification) -> Option<Notification> {
        let item = &params["textDocument"];
        let uri = item["uri"].as_str().filter(|_| self.stage == Stage::Serving)?;
        let diagnostics = match method.as_str() {
            "textDocument/didOpen" => {
                let by_type = || Language::from_name(item["languageId"].as_str()?);
                let language = Language::from_path(uri).or_else(by_type).or(self.fallback)?;
                self.open(uri, language, item["text"].as_str()?)
            }
            "textDocument/didChange" => {
                let text = params["contentChanges"].as_array()?.last()?["text"].as_str()?;
                self.open(uri, self.documents.get(uri)?.language(), text)
            }
            "textDocument/didClose" => self.documents.remove(uri).map(|_| json!([]))?,
            _ => return None,
        };
        let mut published = json!({ "uri": uri, "diagnostics": diagnostics });
        if item["version"].is_number() {
            published["version"] = item["version"].clone();
        }
        Some(Notification::new("textDocument/publishDiagnostics".into(), published))
    }

    fn open(&mut self, uri: &str, language: Language, text: &str) -> Value {
        let document = Document::new(uri, language, text, &self.options);
        let diagnostics = document.diagnostics();
        self.documents.insert(uri.into(), document);
        diagnostics
    }
}

fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "anyjit", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
            "semanticTokensProvider": { "legend": colours::legend(), "full": true },
        },
    })
}

//! The explorer's server, spoken to as its page speaks to it. `tests/browser` tests the page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;

use serde_json::{Value, json};

use super::{Running, wait_until};
use crate::common::Folder;

const SCENE: &str = "# Mine.\nfractal.type = 'mandelbrot'\noutput = { width = 96, height = 64 }\n";

pub(super) struct Explorer {
    _running: Running,
    /// As in `127.0.0.1:8000`.
    host: String,
    token: String,
}

impl Explorer {
    pub(super) fn start(folder: &Folder, scene: &str) -> Self {
        let mut command = folder.command(&format!("explore {scene} --port 0 --no-open"));
        let mut running =
            Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let mut url = String::new();
        BufReader::new(running.0.stdout.take().unwrap()).read_line(&mut url).unwrap();
        let ["http:", "", host, token, "\n"] = url.split('/').collect::<Vec<_>>()[..] else {
            panic!("{url}")
        };
        assert!(host.starts_with("127.0.0.1:"), "{url}");
        Self { _running: running, host: host.into(), token: token.into() }
    }

    /// Sends a request's line and headers as they are, and gives the status, headers and body.
    fn exchange(&self, head: &str, body: &[u8]) -> (u16, String, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        write!(stream, "{}\r\nConnection: close\r\n\r\n", head.replace('\n', "\r\n")).unwrap();
        stream.write_all(body).unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        let end = answer.windows(4).position(|bytes| bytes == b"\r\n\r\n").unwrap();
        let head = String::from_utf8(answer[..end].to_vec()).unwrap();
        (head[9..12].parse().unwrap(), head, answer[end + 4..].to_vec())
    }

    fn head(&self, path: &str) -> String {
        let Self { host, token, .. } = self;
        format!("POST /{token}/{path} HTTP/1.1\nHost: {host}\nOrigin: http://{host}")
    }

    fn post(&self, path: &str, body: impl ToString) -> (u16, Vec<u8>) {
        let body = body.to_string();
        let head = format!("{}\nContent-Length: {}", self.head(path), body.len());
        let (status, _, body) = self.exchange(&head, body.as_bytes());
        (status, body)
    }

    fn state(&self) -> Value {
        serde_json::from_slice(&self.post("state", json!({ "serial": 0 })).1).unwrap()
    }

    /// Gives the state after a command that must be obeyed.
    #[track_caller]
    fn obeys(&self, command: Value) -> Value {
        let (status, body) = self.post("command", &command);
        assert_eq!(status, 200, "{command}: {}", String::from_utf8_lossy(&body));
        serde_json::from_slice::<Value>(&body).unwrap()["state"].take()
    }

    /// Gives the message with which a command must be refused.
    #[track_caller]
    fn refuses(&self, command: Value) -> String {
        let (status, body) = self.post("command", &command);
        assert_eq!(status, 409, "{command}");
        serde_json::from_slice::<Value>(&body).unwrap()["refusal"]["message"].to_string()
    }

    /// The finished picture, in RGB.
    pub(super) fn sharp_pixels(&self) -> Vec<u8> {
        wait_until(|| self.state()["drawing"].is_null());
        let state = self.state();
        let [picture] = &state["scene"]["pictures"].as_array().unwrap()[..] else {
            panic!("{state}")
        };
        let (_, rgba) = self.post("pixels", json!({ "picture": picture["id"], "from": 0 }));
        rgba.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect()
    }
}

fn recolour(name: &str) -> Value {
    json!({ "do": "set", "keys": { "palette.name": name } })
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn a_request_needs_the_token_the_host_and_the_origin() {
    let folder = Folder::new();
    let explorer = Explorer::start(folder.write("a.toml", SCENE), "a.toml");
    let Explorer { host, token, .. } = &explorer;
    assert!(token.len() == 32 && *token != Explorer::start(&folder, "").token);

    let get = |path: &str, host: &str| {
        explorer.exchange(&format!("GET {path} HTTP/1.1\nHost: {host}"), b"")
    };
    let (status, headers, page) = get(&format!("/{token}/"), host);
    assert!(status == 200 && page.starts_with(b"<!doctype html>"));
    assert!(headers.contains("default-src 'self'") && headers.contains("frame-ancestors 'none'"));
    assert_eq!(get(&format!("/{token}/"), &host.replace("127.0.0.1", "localhost")).0, 200);
    for path in ["a.toml", "../a.toml", "%2e%2e/a.toml", "state", "command"] {
        assert_eq!(get(&format!("/{token}/{path}"), host).0, 404, "{path}");
    }
    let (short, wrong) = (&token[..31], "0".repeat(32));
    for path in [
        "/".into(),
        "//".into(),
        "/main.js".into(),
        format!("/{short}/"),
        format!("/{wrong}/"),
        format!("/{token}0/"),
    ] {
        assert_eq!(get(&path, host).0, 403, "{path}");
    }

    let (good, body) = (explorer.head("command"), r#"{"do":"save-as","name":"b"}"#);
    let send = |head: &str| {
        explorer.exchange(&format!("{head}\nContent-Length: {}", body.len()), body.as_bytes()).0
    };
    let (host_line, origin) = (format!("Host: {host}"), format!("\nOrigin: http://{host}"));
    let renamed = host.replace("127.0.0.1", "rebound.test");
    for head in [
        good.replace(token, &wrong),
        good.replace(host, &renamed),
        good.replace(&host_line, &format!("Host: {renamed}")),
        good.replace(host, "127.0.0.1"),
        good.replace(&origin, ""),
        good.replace(&origin, "\nOrigin: null"),
        good.replace(&origin, "\nOrigin: http://other.test"),
        good.replace(&origin, &format!("{origin}0")),
        good.replace(&origin, &format!("{origin}\nOrigin: http://other.test")),
    ] {
        assert_eq!(send(&head), 403, "{head}");
    }
    assert_eq!(folder.list(""), ["a.toml"]);
    assert_eq!(send(&good), 200);
    assert_eq!(folder.list(""), ["a.toml", "b.toml"]);
}

#[test]
fn a_request_that_is_too_large_or_malformed_changes_nothing() {
    let folder = Folder::new();
    let explorer = Explorer::start(folder.write("a.toml", SCENE), "a.toml");
    let large = json!({ "do": "type", "seen": 0, "text": "#".repeat(3 << 20) }).to_string();
    assert_eq!(explorer.post("command", &large).0, 413);
    let head = explorer.head("command");
    assert_eq!(explorer.exchange(&format!("{head}\nContent-Length: {}", 1_u64 << 40), b"").0, 413);
    let chunked = format!("{:x}\r\n{large}\r\n0\r\n\r\n", large.len());
    assert_eq!(
        explorer.exchange(&format!("{head}\nTransfer-Encoding: chunked"), chunked.as_bytes()).0,
        413
    );
    assert_eq!(explorer.exchange(&format!("{head}\nCookie: {}", "x".repeat(9000)), b"").0, 400);
    for body in ["", "{", "[]", r#"{"do":"fly"}"#, r#"{"do":"save"}"#, &"[".repeat(100_000)] {
        assert_eq!(explorer.post("command", body).0, 400);
    }
    for command in [
        json!({ "do": "type", "seen": 0, "text": "#".repeat((1 << 20) + 1) }),
        json!({ "do": "move", "magnify": 0, "turn": 0 }),
        json!({ "do": "move", "magnify": 1e-300, "turn": 0 }),
        json!({ "do": "move", "center": [1e308, 0], "magnify": 1, "turn": 0 }),
        json!({ "do": "set", "keys": { "fractal.iterations": -1 } }),
        json!({ "do": "set", "keys": { "": 1 } }),
        json!({ "do": "start", "kind": "../x" }),
        recolour("fire\"\n[output]\nfile = \"x"),
    ] {
        explorer.refuses(command);
    }
    assert_eq!(explorer.post("pixels", json!({ "picture": 1, "from": u32::MAX })), (200, vec![]));
    assert_eq!(explorer.state()["text"], SCENE);
}

#[test]
fn save_as_makes_only_new_toml_files_beside_the_scene() {
    let folder = Folder::new();
    folder.write("art/a.toml", SCENE).write("art/taken.toml", "theirs").write("art/sub/keep", "");
    let explorer = Explorer::start(&folder, "art/a.toml");
    let save_as = |name: &str| json!({ "do": "save-as", "name": name });
    let outside = folder.path("b.toml").display().to_string();
    let names = [
        "", " ", "..", "../b", "..\\b", "sub/b", &outside, "c:b", ".b", "b\n.toml", "b\0",
        "nul.toml",
    ];
    for name in names.into_iter().chain(["taken", "a.toml", &"b".repeat(300)]) {
        explorer.refuses(save_as(name));
    }
    assert_eq!(explorer.obeys(save_as("run.sh"))["name"], "run.sh.toml");
    explorer.obeys(recolour("fire"));
    assert_eq!(explorer.obeys(json!({ "do": "save", "seen": 0 }))["isUnsaved"], false);
    assert_eq!(folder.list(""), ["art"]);
    assert_eq!(folder.list("art"), ["a.toml", "run.sh.toml", "sub", "taken.toml"]);
    assert!(text(&folder, "art/run.sh.toml").contains("fire"));
    assert_eq!([text(&folder, "art/a.toml"), text(&folder, "art/taken.toml")], [SCENE, "theirs"]);
}

#[cfg(unix)]
#[test]
fn save_writes_no_other_kind_of_file_and_follows_no_link_out_of_the_folder() {
    let folder = Folder::new();
    folder.write("art/a.txt", SCENE).write("far.toml", SCENE);
    for (target, link) in [("../far.toml", "out"), ("a.txt", "text"), ("../new.toml", "dangling")] {
        std::os::unix::fs::symlink(target, folder.path(&format!("art/{link}.toml"))).unwrap();
    }
    for scene in ["art/a.txt", "art/out.toml", "art/text.toml"] {
        let explorer = Explorer::start(&folder, scene);
        explorer.obeys(recolour("fire"));
        assert!(explorer.refuses(json!({ "do": "save", "seen": 0 })).contains("only .toml"));
        explorer.refuses(json!({ "do": "save-as", "name": "dangling" }));
    }
    assert_eq!([text(&folder, "art/a.txt"), text(&folder, "far.toml")], [SCENE; 2]);
    assert_eq!(folder.list(""), ["art", "far.toml"]);
}

#[test]
fn saving_never_overwrites_an_edit_that_the_page_has_not_seen() {
    let folder = Folder::new();
    let explorer = Explorer::start(folder.write("a.toml", SCENE), "a.toml");
    let mine = explorer.obeys(recolour("fire"))["text"].take();
    let theirs = format!("{SCENE}# Theirs.\n");
    folder.write("a.new", &theirs);
    std::fs::rename(folder.path("a.new"), folder.path("a.toml")).unwrap();
    // The first comes before the server has noticed the edit, as a rule, and the others after.
    for stale in
        [json!({ "do": "save", "seen": 0 }), json!({ "do": "type", "seen": 0, "text": "" })]
    {
        assert!(explorer.refuses(stale).contains("edited elsewhere"));
    }
    assert_eq!(explorer.state()["text"], theirs);
    assert_eq!(explorer.obeys(json!({ "do": "back" }))["text"], mine);
    explorer.refuses(json!({ "do": "save", "seen": 0 }));
    assert_eq!(text(&folder, "a.toml"), theirs);
    explorer.obeys(json!({ "do": "save", "seen": 1 }));
    assert_eq!(text(&folder, "a.toml"), mine);

    std::fs::remove_file(folder.path("a.toml")).unwrap();
    assert_eq!(explorer.state()["isUnsaved"], true);
    explorer.obeys(json!({ "do": "save", "seen": 1 }));
    assert_eq!(text(&folder, "a.toml"), mine);
}

#[test]
fn a_base_file_is_followed_and_never_written_and_render_draws_the_same() {
    let (folder, base) = (Folder::new(), format!("{SCENE}lighting.angle = 10\n"));
    folder
        .write("base.toml", "fractal.type = 'mandlebrot'")
        .write("a.toml", "extends = 'base.toml'\n");
    let explorer = Explorer::start(&folder, "a.toml");
    let state = explorer.state();
    assert!(state["scene"].is_null() && state["error"]["file"] == "base.toml", "{state}");
    folder.write("base.toml", &base);
    wait_until(|| explorer.state()["error"].is_null());
    let first = explorer.sharp_pixels();

    explorer.obeys(json!({ "do": "move", "center": [48, 28], "magnify": 8, "turn": 30 }));
    let state = explorer.obeys(json!({ "do": "set", "keys": { "lighting": null } }));
    assert_eq!(state["scene"]["controls"]["keys"]["lighting.strength"], 0.0);
    explorer.obeys(json!({ "do": "save", "seen": 0 }));
    folder.ok("render a.toml");
    let shown = explorer.sharp_pixels();
    assert!(shown != first && shown == folder.pixels("renders/a.png"));
    assert_eq!(text(&folder, "base.toml"), base);
}

#[test]
fn a_new_command_cancels_a_drawing_that_would_take_hours() {
    let endless = "fractal = { type = 'formula', step = 'z = z + 1', until = 're(z) < 0', iterations = 1_000_000_000_000 }";
    let folder = Folder::new();
    let explorer = Explorer::start(folder.write("a.toml", endless), "a.toml");
    assert!(!explorer.state()["drawing"].is_null());
    explorer.obeys(json!({ "do": "type", "seen": 0, "text": SCENE }));
    assert_eq!(explorer.sharp_pixels().len(), 96 * 64 * 3);
}

#[test]
fn a_missing_scene_or_a_taken_port_is_an_error() {
    let folder = Folder::new();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = format!("--port {}", taken.local_addr().unwrap().port());
    for (arguments, complaint) in [("none.toml", "no such file"), (&port, "--port 0")] {
        let run = folder.run(&format!("explore {arguments} --no-open"));
        assert!(
            run.code == 1 && run.stdout.is_empty() && run.stderr.contains(complaint),
            "{}",
            run.stderr
        );
    }
}

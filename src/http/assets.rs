//! The web app's files, from the binary itself. They are compressed once, when the first is asked for.

use std::io::Write;
use std::sync::LazyLock;

use actix_web::http::header::{self, HeaderName};
use actix_web::{HttpRequest, HttpResponse};
use flate2::Compression;
use flate2::write::GzEncoder;
use foldhash::HashMap;
use include_dir::{Dir, include_dir};
use xxhash_rust::xxh3::Xxh3;

use crate::locale::Catalogue;

static PUBLIC: Dir = include_dir!("$CARGO_MANIFEST_DIR/web/public");
static ASSETS: LazyLock<Assets> = LazyLock::new(Assets::prepare);
static LANGUAGES: LazyLock<String> = LazyLock::new(|| serde_json::json!(Catalogue::all()).to_string());

const SERVICE_WORKER: &str = "/sw.js";
/// How the service worker's line starts that is replaced by this build's own.
const BUILD_LINE: &str = "const BUILD =";

struct Assets {
    by_path: HashMap<String, Asset>,
    /// One for all, which changes when any file does.
    etag: String,
}

struct Asset {
    media_type: &'static str,
    plain: Vec<u8>,
    gzipped: Vec<u8>,
}

struct File {
    /// In a URL.
    path: String,
    contents: &'static [u8],
}

impl Assets {
    fn prepare() -> Self {
        let mut files = vec![File { path: "/languages.json".into(), contents: LANGUAGES.as_bytes() }];
        collect(&PUBLIC, &mut files);
        files.sort_by(|a, b| a.path.cmp(&b.path));

        let mut hasher = Xxh3::new();
        for file in &files {
            hasher.update(file.contents);
        }
        let version = format!("{:016x}", hasher.digest());

        let mut by_path = HashMap::default();
        for File { path, contents } in &files {
            let plain = if path == SERVICE_WORKER { stamped(contents, &version, &files) } else { contents.to_vec() };
            by_path.insert(path.clone(), Asset { media_type: media_type(path), gzipped: gzip(&plain), plain });
        }
        Self { by_path, etag: format!("W/\"{version}\"") }
    }
}

fn collect(folder: &'static Dir, files: &mut Vec<File>) {
    for file in folder.files() {
        let path = format!("/{}", file.path().to_string_lossy().replace('\\', "/"));
        files.push(File { path, contents: file.contents() });
    }
    for inner in folder.dirs() {
        collect(inner, files);
    }
}

/// The service worker changes whenever any file does, which is how a browser learns of a new version.
fn stamped(worker: &[u8], version: &str, files: &[File]) -> Vec<u8> {
    let is_kept_offline =
        |path: &&str| !path.starts_with("/admin") && !path.ends_with(".html") && *path != SERVICE_WORKER;
    let offline: Vec<_> = files.iter().map(|file| &*file.path).filter(is_kept_offline).chain(["/"]).collect();
    let build = format!("{BUILD_LINE} {};", serde_json::json!({ "version": version, "files": offline }));

    let source = String::from_utf8_lossy(worker);
    let lines: Vec<_> = source.lines().map(|line| if line.starts_with(BUILD_LINE) { &build } else { line }).collect();
    lines.join("\n").into_bytes()
}

fn gzip(plain: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(plain).and_then(|()| encoder.finish()).expect("writing to a vector cannot fail")
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("webmanifest") => "application/manifest+json",
        _ => "application/octet-stream",
    }
}

pub fn serve(request: &HttpRequest) -> Option<HttpResponse> {
    let path = match request.path() {
        "/" => "/index.html",
        "/admin" | "/admin/" => "/admin/index.html",
        path => path,
    };
    let asset = ASSETS.by_path.get(path)?;

    let is_unchanged = header_has(request, header::IF_NONE_MATCH, &ASSETS.etag);
    let mut response = if is_unchanged { HttpResponse::NotModified() } else { HttpResponse::Ok() };
    response
        .insert_header((header::ETAG, &*ASSETS.etag))
        .insert_header((header::CACHE_CONTROL, "no-cache"))
        .insert_header((header::VARY, "Accept-Encoding"));
    if is_unchanged {
        return Some(response.finish());
    }

    response.content_type(asset.media_type);
    if header_has(request, header::ACCEPT_ENCODING, "gzip") {
        return Some(response.insert_header((header::CONTENT_ENCODING, "gzip")).body(&asset.gzipped[..]));
    }
    Some(response.body(&asset.plain[..]))
}

fn header_has(request: &HttpRequest, name: HeaderName, text: &str) -> bool {
    request.headers().get(name).and_then(|value| value.to_str().ok()).is_some_and(|value| value.contains(text))
}

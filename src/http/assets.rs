//! The web app's files, from the binary itself.

use std::io::Write;
use std::sync::LazyLock;

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse};
use foldhash::HashMap;
use include_dir::{Dir, include_dir};

static PUBLIC: Dir = include_dir!("$CARGO_MANIFEST_DIR/web/public");

struct Asset {
    kind: &'static str,
    plain: Vec<u8>,
    gzipped: Vec<u8>,
    etag: String,
}

static ASSETS: LazyLock<HashMap<String, Asset>> = LazyLock::new(|| {
    let mut files = Vec::new();
    collect(&PUBLIC, &mut files);
    files.sort();
    let mut all = xxhash_rust::xxh3::Xxh3::new();
    files.iter().for_each(|(_, contents)| all.update(contents));
    let version = format!("{:016x}", all.digest());
    let offline: Vec<_> = files
        .iter()
        .map(|(path, _)| &**path)
        .filter(|path| !path.starts_with("/admin") && !path.ends_with(".html") && *path != "/sw.js")
        .chain(["/"])
        .collect();
    // The service worker changes whenever any file does, which is how a browser learns of a new version.
    let manifest = format!("const BUILD = {};", serde_json::json!({ "version": version, "files": offline }));
    let asset = |(path, contents): &(String, &[u8])| {
        let plain = match &**path {
            "/sw.js" => String::from_utf8_lossy(contents)
                .lines()
                .map(|line| if line.starts_with("const BUILD =") { &manifest } else { line })
                .collect::<Vec<_>>()
                .join("\n")
                .into_bytes(),
            _ => contents.to_vec(),
        };
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        let gzipped =
            encoder.write_all(&plain).and_then(|()| encoder.finish()).expect("writing to a vector cannot fail");
        (path.clone(), Asset { kind: kind_of(path), plain, gzipped, etag: format!("W/\"{version}\"") })
    };
    files.iter().map(asset).collect()
});

fn collect(folder: &'static Dir, files: &mut Vec<(String, &'static [u8])>) {
    files.extend(
        folder.files().map(|file| (format!("/{}", file.path().to_string_lossy().replace('\\', "/")), file.contents())),
    );
    folder.dirs().for_each(|inner| collect(inner, files));
}

fn kind_of(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("webmanifest") => "application/manifest+json",
        _ => "application/octet-stream",
    }
}

pub fn serve(request: &HttpRequest) -> Option<HttpResponse> {
    let asset = ASSETS.get(match request.path() {
        "/" => "/index.html",
        "/admin" | "/admin/" => "/admin/index.html",
        path => path,
    })?;
    let says = |name, word: &str| {
        request.headers().get(name).and_then(|value| value.to_str().ok()).is_some_and(|value| value.contains(word))
    };
    let is_unchanged = says(header::IF_NONE_MATCH, &asset.etag);
    let mut response = if is_unchanged { HttpResponse::NotModified() } else { HttpResponse::Ok() };
    response
        .insert_header((header::ETAG, &*asset.etag))
        .insert_header((header::CACHE_CONTROL, "no-cache"))
        .insert_header((header::VARY, "Accept-Encoding"));
    Some(match (is_unchanged, says(header::ACCEPT_ENCODING, "gzip")) {
        (true, _) => response.finish(),
        (false, true) => {
            response.content_type(asset.kind).insert_header((header::CONTENT_ENCODING, "gzip")).body(&asset.gzipped[..])
        }
        (false, false) => response.content_type(asset.kind).body(&asset.plain[..]),
    })
}

//! The `charset` of a Content-Type, read as leniently as a browser does.

use data_url::mime::Mime;

pub fn charset_of(content_type: &str) -> Option<String> {
    // Senders get the type itself wrong, and put spaces or single quotes around the value.
    let (_, parameters) = content_type.split_once(';')?;
    let parameters = parameters.split('=').map(str::trim).collect::<Vec<_>>().join("=");
    let media_type: Mime = format!("text/xml;{parameters}").parse().ok()?;
    let charset = media_type.get_parameter("charset")?.trim_matches('\'');
    (!charset.is_empty()).then(|| charset.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_charset_is_found_in_a_sloppy_content_type() {
        for content_type in [
            "text/xml;charset=latin1",
            "text/xml ; CharSet = \"latin1\" ;",
            "xml; charset='latin1'",
            "; charset=latin1",
            "text/xml; profile=http://example.org/a?b=c; odd;; charset=latin1",
            "text/xml; charset=; charset=latin1",
        ] {
            assert_eq!(charset_of(content_type).as_deref(), Some("latin1"), "{content_type}");
        }
        assert_eq!(["text/xml", "text/xml; charset=\"\"", "charset=latin1"].map(charset_of), [None, None, None]);
    }
}

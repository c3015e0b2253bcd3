//! A link as a QR code.

/// Rows of `0` and `1`, without a margin.
pub fn qr_rows(link: &str) -> Vec<String> {
    let Ok(code) = qrcode::QrCode::new(link) else { return Vec::new() };
    let modules = code.to_colors();
    modules.chunks(code.width()).map(|row| row.iter().map(|module| module.select('1', '0')).collect()).collect()
}

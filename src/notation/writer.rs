//! Writes the XML for another notation. It is well-formed whatever the texts hold, and stops at the first limit.

use crate::xml::names::{first_illegal, is_legal};
use crate::xml::{Fault, Measured, ReadOptions, Repairs};

pub struct Writer {
    pub xml: String,
    pub repairs: Repairs,
    /// The offset in the original of what is being written.
    pub at: usize,
    depth: usize,
    max_depth: usize,
    max_bytes: usize,
}

impl Writer {
    pub fn new(original_bytes: usize, repairs: Repairs, options: &ReadOptions) -> Self {
        let max_bytes = options.byte_limit();
        let xml = String::with_capacity(max_bytes.min(original_bytes * 2));
        Self { xml, repairs, at: 0, depth: 0, max_depth: options.max_depth, max_bytes }
    }

    /// `name` must be a legal one.
    #[inline]
    pub fn open(&mut self, name: &str) -> Result<(), Fault> {
        self.start_tag(name)?;
        self.xml.push('>');
        self.check_size()
    }

    pub fn open_with(&mut self, name: &str, attribute: &str, value: &str) -> Result<(), Fault> {
        self.start_tag(name)?;
        self.xml.extend([" ", attribute, "=\""]);
        for (index, piece) in value.split('"').enumerate() {
            if index > 0 {
                self.xml.push_str("&quot;");
            }
            self.text(piece)?;
        }
        self.xml.push_str("\">");
        self.check_size()
    }

    #[inline]
    pub fn close(&mut self, name: &str) -> Result<(), Fault> {
        self.depth -= 1;
        self.xml.push_str("</");
        self.xml.push_str(name);
        self.xml.push('>');
        self.check_size()
    }

    pub fn leaf(&mut self, name: &str, text: &str) -> Result<(), Fault> {
        self.open(name)?;
        self.text(text)?;
        self.close(name)
    }

    #[inline]
    pub fn text(&mut self, text: &str) -> Result<(), Fault> {
        let Some((_, illegal)) = first_illegal(text) else { return self.escape(text) };
        let cause = || format!("the control character U+{:04X} is not allowed in XML", u32::from(illegal));
        self.repairs.make(self.at, "it is left out", cause)?;
        self.escape(&text.replace(|character| !is_legal(character), ""))
    }

    pub fn repair(&mut self, remedy: &'static str, cause: impl FnOnce() -> String) -> Result<(), Fault> {
        self.repairs.make(self.at, remedy, cause)
    }

    #[inline]
    fn start_tag(&mut self, name: &str) -> Result<(), Fault> {
        if self.depth >= self.max_depth {
            return Err(Fault::too_deep(self.at, self.max_depth));
        }
        self.depth += 1;
        self.xml.push('<');
        self.xml.push_str(name);
        Ok(())
    }

    #[inline]
    fn escape(&mut self, mut text: &str) -> Result<(), Fault> {
        while let Some(at) = memchr::memchr3(b'<', b'>', b'&', text.as_bytes()) {
            self.xml.push_str(&text[..at]);
            self.xml.push_str(match text.as_bytes()[at] {
                b'<' => "&lt;",
                b'>' => "&gt;",
                _ => "&amp;",
            });
            self.check_size()?;
            text = &text[at + 1..];
        }
        self.xml.push_str(text);
        self.check_size()
    }

    #[inline]
    fn check_size(&self) -> Result<(), Fault> {
        if self.xml.len() > self.max_bytes {
            return Err(Fault::too_large(self.at, Measured::AfterConversion, self.max_bytes));
        }
        Ok(())
    }
}

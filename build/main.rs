//! What the binary embeds.

#[cfg(feature = "service")]
mod prominence;
#[cfg(feature = "service")]
mod towns;

fn main() {
    // The macros that embed these folders cannot tell Cargo about files that are added to them.
    for folder in ["migrations", "profiles", "web/public", "grammar"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    #[cfg(feature = "service")]
    towns::pack_if_outdated();
}

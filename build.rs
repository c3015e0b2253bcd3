//! The macros that embed these folders cannot tell Cargo about files that are added to them.

fn main() {
    for folder in ["migrations", "profiles", "web/public", "grammar"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}

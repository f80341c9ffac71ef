//! The C library. `include/lepage.h` is generated from this crate, with its comments.
//!
//! Every function trusts its pointers to be null or else what the header says, as any in C does.

#![allow(unsafe_code, reason = "C can be called from in no other way")]
#![allow(clippy::missing_safety_doc, reason = "one rule holds for all, and stands above")]

mod boundary;
mod inverse;
mod results;
mod solver;

#[cfg(test)]
mod tests {
    #[test]
    fn the_header_is_that_of_the_code() {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        let (builder, mut header) = (cbindgen::Builder::new().with_src(folder.join("src/lib.rs")), Vec::new());
        builder.with_config(cbindgen::Config::from_root_or_default(folder)).generate().unwrap().write(&mut header);
        if std::env::var_os("LEPAGE_WRITE_HEADER").is_some() {
            std::fs::write(folder.join("include/lepage.h"), &header).unwrap();
        }
        assert!(
            std::fs::read(folder.join("include/lepage.h")).unwrap() == header,
            "its first lines say how to renew it"
        );
    }
}

//! Problem files that come with the library.

/// A built-in problem file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// What `lepage example` calls it.
    pub name: &'static str,
    /// The file.
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        &[$(Example { name: $name, text: include_str!(concat!("../problems/", $name, ".toml")) }),*]
    };
}

impl Example {
    /// All of them, the simplest first.
    pub const ALL: &[Self] = examples![
        "elastica",
        "column",
        "tendon-robot",
        "two-segment-robot",
        "helical-tendon",
        "soft-arm",
        "pneumatic-arm",
        "pulled-robot",
        "nine-tendon-robot",
        "constant-curvature-robot",
        "capstan",
        "tentacle",
        "concentric-tubes",
        "snapping-tubes",
        "snap-map",
        "magnetic-catheter",
        "force-sensing",
        "elastic-foundation",
        "clamped-strip",
        "arch",
        "twisted-ring",
        "moebius",
        "wire-loop",
        "dna-minicircle",
        "helical-buckling",
        "tendril",
        "growing-rod",
        "hanging-weight",
        "rod-on-cylinder",
        "catheter-on-wall",
        "wrapping-arm",
        "cable-on-table",
        "guidewire",
        "plectoneme",
        "overhand-knot",
        "flexure-stage",
        "lee-frame",
        "branched-stem",
        "two-arms",
        "stewart-gough",
        "lattice",
        "crane",
        "plucked-rod",
        "beck-column",
        "ply",
        "ladder",
        "braid",
        "birod",
        "clamped-birod",
        "bundle",
        "paper-straight",
        "paper-twisted",
        "paper-extrados",
        "paper-intrados",
        "paper-perversion",
    ];

    /// The one with this name.
    pub fn named(name: &str) -> crate::Result<Self> {
        Self::ALL.iter().copied().find(|example| example.name == name).ok_or_else(|| {
            let near = lepage_expr::nearest(name, Self::ALL.iter().map(|example| example.name));
            let hint = near.map_or("`lepage example` lists them".to_owned(), |near| format!("did you mean `{near}`?"));
            crate::Error::bad_input(format!("there is no example `{name}`; {hint}"))
        })
    }

    /// What it is, in one line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}

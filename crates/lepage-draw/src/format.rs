//! The kinds of file that a figure can become.

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A picture whose plots and lettering are vectors. Shaded solids are an image inside it.
    Svg,
    /// A picture in pixels.
    Png,
    /// A page that needs no network, with orbit and zoom.
    Html,
    /// VTK's XML polygonal data, for ParaView: surfaces and tendons, with the fields along the rod.
    Vtp,
    /// Binary STL, for CAD: the closed surfaces of the bodies.
    Stl,
    /// Wavefront OBJ, for Blender: a named object for each body and tendon.
    Obj,
    /// The same picture as in SVG, on a page of its own size.
    Pdf,
}

impl Format {
    /// Those that suit a [figure of shapes](crate::Figure::shapes).
    pub const FOR_SHAPES: &[Self] = &[Self::Svg, Self::Png, Self::Pdf, Self::Html, Self::Vtp, Self::Stl, Self::Obj];
    /// Those that suit a [diagram](crate::Figure::diagram).
    pub const FOR_DIAGRAMS: &[Self] = &[Self::Svg, Self::Png, Self::Pdf, Self::Html];
    /// Those that suit a [motion](crate::Figure::motion) or a [mode](crate::Figure::mode).
    pub const FOR_MOTIONS: &[Self] = Self::FOR_DIAGRAMS;
    /// Those that suit a [fit](crate::Figure::fit) or a [cloud](crate::Figure::cloud).
    pub const FOR_POINTS: &[Self] = &[Self::Svg, Self::Png, Self::Pdf];

    /// The extension of such a file, in lower case and without its dot.
    pub const fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Html => "html",
            Self::Vtp => "vtp",
            Self::Stl => "stl",
            Self::Obj => "obj",
            Self::Pdf => "pdf",
        }
    }

    /// The format with this extension, in either case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::FOR_SHAPES.iter().copied().find(|format| format.extension().eq_ignore_ascii_case(extension))
    }
}

/// Text that stays text in XML and HTML, between tags or in an attribute.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", u32::from(letter)),
            // XML cannot hold these at all.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}

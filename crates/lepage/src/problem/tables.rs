//! The tables of a problem and their keys, for building one in code. The file reader accepts the same keys.

use super::tree::{Table, Value};

/// What a table's builder says of it and of its keys.
pub(crate) struct Manual {
    pub about: &'static str,
    pub keys: &'static [(&'static str, &'static str)],
}

macro_rules! table {
    ($(#[doc = $about:literal])* $name:ident { $($(#[doc = $doc:literal])* $key:ident,)* }) => {
        $(#[doc = $about])*
        #[derive(Clone, Debug, Default)]
        #[must_use]
        pub struct $name(pub(crate) Table);

        impl $name {
            pub(crate) const KEYS: &[&str] = &[$(stringify!($key)),*];
            pub(crate) const MANUAL: Manual =
                Manual { about: concat!($($about),*), keys: &[$((stringify!($key), concat!($($doc),*))),*] };

            /// With no key set.
            pub fn new() -> Self {
                Self::default()
            }

            $(
                $(#[doc = $doc])*
                pub fn $key(mut self, value: impl Into<Value>) -> Self {
                    self.0.set(stringify!($key), value.into());
                    self
                }
            )*
        }
    };
}

pub(super) use table;

macro_rules! table_with_section {
    ($(#[doc = $about:literal])* $name:ident { $($own:tt)* }) => {
        table! {
            $(#[doc = $about])* $name {
                $($own)*
                /// The reference strain û, three numbers. A positive û2 bends towards +x.
                curvature,
                /// The outer radius of a round section.
                radius,
                /// The inner radius of a hollow one.
                inner_radius,
                /// A rectangular section's side along d1.
                width,
                /// Its side along d2.
                height,
                /// E.
                youngs_modulus,
                /// G, in place of `poisson_ratio`.
                shear_modulus,
                /// ν, in place of `shear_modulus`.
                poisson_ratio,
                /// The factor on GA in shear. Default: 1.
                shear_factor,
                /// The mass per volume.
                density,
                /// K, in place of the moduli: bending about d1, about d2 and twisting, or a 3×3 matrix. Or a Cosserat rod's
                /// whole 6×6 matrix, in the order (v, u).
                stiffness,
                /// A, in place of the moduli: shear along d1, along d2 and stretching.
                axial_stiffness,
                /// The natural length per unit of `s`. Default: 1.
                stretch,
                /// In place of `density`.
                mass_per_length,
                /// Per length: three numbers or a matrix, in the material frame. Default: from the section and the density, or else none.
                rotary_inertia,
                /// A time: the stress gains it times the stiffness times the rate of the strain.
                damping,
                /// A force per length of minus it times the velocity.
                drag,
                /// The magnetic moment per length, in the material frame; or per volume, if it has a unit such as kA/m.
                magnetization,
                /// The radius at which it touches. Default: the outer radius, half a rectangle's smaller side, or 0.
                contact_radius,
            }
        }
    };
}

table_with_section! {
    /// `[rod]`. The section's keys may be formulas in `s`; an infinite stiffness makes a strain exactly rigid.
    Rod {
        /// The length, unless there are segments.
        length,
        /// `"kirchhoff"` (the default: inextensible and unshearable) or `"cosserat"`.
        model,
        /// In place of `length` and `curvature`: the unloaded shape, as a list of points or the path of a table of them.
        centerline,
        /// Whether the rod is held to the x-z plane.
        planar,
        /// In an assembly: what `on` and results call it.
        name,
        /// In an assembly: how many times the table counts, with `i` from 1 in its formulas and after its name.
        copies,
    }
}

table_with_section! {
    /// `[[segment]]`: a stretch of the rod, whose keys override those of the rod.
    Segment {
        /// Its own length.
        length,
    }
}

table! {
    /// `[environment]`.
    Environment {
        /// The acceleration of gravity, in lab axes.
        gravity,
        /// A magnetic field, in lab axes. It may depend on the position `r`.
        magnetic_field,
    }
}

table! {
    /// `[[tube]]`: one tube of a concentric-tube robot, straight first and then curved.
    Tube {
        /// Its whole length.
        length,
        /// The length of its curved part. Default: all of it.
        curved_length,
        /// Of the curved part. At rotation 0 it bends towards +x.
        curvature,
        /// Of its base, about z.
        rotation,
        /// Where its base is, at most 0.
        translation,
        /// Bending about d1, about d2 and twisting, in place of the radii and the moduli.
        stiffness,
        /// The outer radius.
        radius,
        /// The inner radius.
        inner_radius,
        /// E.
        youngs_modulus,
        /// G, in place of `poisson_ratio`.
        shear_modulus,
        /// ν, in place of `shear_modulus`.
        poisson_ratio,
        /// The mass per volume.
        density,
        /// In place of `density`.
        mass_per_length,
        /// Per length: three numbers. Default: from the section and the density, or else none.
        rotary_inertia,
        /// A time: the stress gains it times the stiffness times the rate of the strain.
        damping,
        /// A force per length of minus it times the velocity.
        drag,
        /// The radius at which it touches. Default: the outer radius, or 0.
        contact_radius,
    }
}

table! {
    /// `[[magnet]]`: a small magnet that is fixed to the rod.
    Magnet {
        /// Its arc length. Default: the tip.
        at,
        /// Its magnetic moment, in the material frame.
        moment,
    }
}

table! {
    /// `[[dipole]]`: a magnet beside the rod, whose field acts on it. Its numbers are in SI.
    Dipole {
        /// Where it is.
        position,
        /// Its magnetic moment, in lab axes.
        moment,
    }
}

table! {
    /// `[[sensor]]`: something that is read at one place, and is reported or measured.
    Sensor {
        /// What results and tables call it.
        name,
        /// Its arc length. Default: the tip.
        at,
        /// What it reads: any formula that an output may use.
        measures,
        /// How many times the table counts, with `i` from 1 in its formulas and after its name.
        copies,
    }
}

table! {
    /// `[[marker]]`: a point that is fixed to the rod, and whose position is reported or measured.
    Marker {
        /// What results and tables call it.
        name,
        /// In an assembly: the rod or the body that it is on. Default: its own rod, or else the part that has the tip.
        on,
        /// Its arc length. Default: the tip.
        at,
        /// Its place along d1, d2 and d3 from the centreline.
        offset,
        /// How many times the table counts, with `i` from 1 in its formulas and after its name.
        copies,
    }
}

table! {
    /// `[base]`.
    Base {
        /// In an assembly: the body or the rod that it is on, in whose axes its other keys are. Default: `"ground"`.
        on,
        /// The arc length on that rod. Default: its tip.
        at,
        /// `"clamped"` (the default), `"pinned"`, `"hinged"` or `"free"`.
        support,
        /// A hinge's axis, in lab axes.
        axis,
        /// A direction in which the support moves freely.
        slide,
        /// Where it is. Default: the origin.
        position,
        /// Its orientation: a rotation vector, or a matrix as rows.
        rotation,
        /// How much of the rod, at its tip, has come out. The rest lies in a straight, rigid sheath. Default: all of it.
        insertion,
    }
}

table! {
    /// `[tip]`.
    Tip {
        /// In an assembly: the body or the rod that it is on, in whose axes its other keys are. Default: `"ground"`.
        on,
        /// The arc length on that rod. Default: its tip.
        at,
        /// `"free"` (the default), `"clamped"`, `"pinned"`, `"hinged"`, or `"ring"`, which joins it to the base.
        support,
        /// A hinge's axis, in lab axes.
        axis,
        /// A direction in which the support moves freely.
        slide,
        /// Where a support holds it. Default: where the unloaded tip is.
        position,
        /// A clamp's orientation, as for the base, reached the short way. Default: the unloaded one.
        rotation,
        /// In place of `rotation`: a rotation vector in lab axes, from the unloaded orientation. Whole turns count.
        turn,
        /// A further turn about the tip's own tangent, of any size.
        twist,
        /// A force, in lab axes.
        force,
        /// A moment, in lab axes.
        moment,
        /// Whether the force and the moment are in the material frame, and turn with it.
        follower,
    }
}

table! {
    /// `[[load]]`: at a point, or spread. Its forces and moments may depend on `r`, `R`, `d1`, `d2` and `d3`.
    Load {
        /// The arc length of a point load.
        at,
        /// Its force.
        force,
        /// Its moment.
        moment,
        /// A spread force, which may depend on `s`.
        force_per_length,
        /// A spread moment, which may depend on `s`.
        moment_per_length,
        /// Where a spread load starts. Default: the base.
        from,
        /// Where it ends. Default: the tip.
        to,
        /// Whether the load is in the material frame, and turns with it.
        follower,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[[tendon]]`.
    Tendon {
        /// Its channel, along d1 and d2. It may depend on `s`.
        offset,
        /// With `angle`, in place of `offset`: the channel's distance from the centreline.
        radius,
        /// The channel's direction, from d1 towards d2.
        angle,
        /// Where its channel ends. Default: the tip.
        end,
        /// Where it is fastened, if it runs on straight from there: `on`, `at` and `position`.
        to,
        /// In place of a channel: where it starts, in the same way.
        from,
        /// Its tension at the base.
        tension,
        /// In place of `tension`: the length drawn out at the base, from the unloaded shape.
        pull,
        /// The coefficient of friction in its channel.
        friction,
        /// `"in"` (the default) if it slides towards the motor, `"out"` if it is paid out, a number from 1 to −1, or `"auto"` for the way that it last moved.
        sliding,
        /// How far its motor turns, after it reverses, before the pull changes.
        backlash,
        /// Its EA. Default: inextensible.
        stiffness,
        /// Its free length between the motor and the base, which stretches too.
        lead_length,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[[chamber]]`: a fluid chamber that runs along the rod.
    Chamber {
        /// Its centre, along d1 and d2. It may depend on `s`. Default: the centreline.
        offset,
        /// With `angle`, in place of `offset`: its distance from the centreline.
        radius,
        /// Its direction, from d1 towards d2.
        angle,
        /// The area of its section, which may depend on `s`.
        area,
        /// Above that of the surroundings, or below.
        pressure,
        /// Where it starts. Default: the base.
        from,
        /// Where it ends. Default: the tip.
        to,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[[mass]]`: a rigid mass on the rod, such as a disc or a payload. It has weight.
    Mass {
        /// Its mass.
        mass,
        /// Its arc length. Default: the tip.
        at,
        /// Its centre, along d1, d2 and d3 from the centreline.
        offset,
        /// About that centre, in the material frame: three numbers or a matrix. Only motion depends on it.
        inertia,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[[energy]]`: any energy, as a formula.
    Energy {
        /// An energy per length.
        density,
        /// Where the density starts. Default: the base.
        from,
        /// Where it ends. Default: the tip.
        to,
        /// An energy at one point, in place of a density.
        potential,
        /// The arc length of that point.
        at,
        /// Whether it is part of W, whose derivative is the stress.
        internal,
        /// Whether it grows from zero on the load path.
        load,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[filament]`: a curve in the product of its factors.
    Filament {
        /// The length.
        length,
    }
}

table! {
    /// `[[factor]]`: one group of a filament, or a further field on a rod.
    Factor {
        /// What formulas call its configuration.
        name,
        /// `"SO(2)"`, `"SO(3)"`, `"SE(2)"`, `"SE(3)"` or `"R(n)"`.
        group,
        /// In place of `group`: matrices, each a list of rows.
        generators,
        /// What formulas call its strain.
        strain,
        /// `"identity"` (the default), `"free"` or a value.
        base,
        /// `"free"` (the default), `"identity"` or a value.
        tip,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[[constraint]]`: held along the whole length, exactly.
    Constraint {
        /// A formula that must be zero, or a vector of them.
        zero,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[[tie]]`: an equation between the two ends, held exactly.
    Tie {
        /// A formula in `base(...)` and `tip(...)` that must be zero, or a vector of them.
        zero,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[[strand]]`: one rod of a filament. With a material, it brings its elastic energy.
    Strand {
        /// What results call it.
        name,
        /// A factor SE(3) or SO(3), whose frame and strain are the strand's.
        factor,
        /// Its centreline, as a formula. Default: the position of a factor SE(3).
        position,
        /// In place of `factor`: the matrix whose columns are its directors, as a formula.
        rotation,
        /// In place of `factor`: its own strain, `u` or `(v, u)`, as a formula.
        strain,
        /// Its own arc length per unit of `s`, as a formula. Default: 1.
        length_ratio,
        /// `"kirchhoff"` (the default: inextensible and unshearable) or `"cosserat"`.
        model,
        /// The reference strain û, three numbers.
        curvature,
        /// The reference strain v̂3: its natural length per unit of `s`. Default: 1.
        stretch,
        /// The outer radius of a round section.
        radius,
        /// The inner radius of a hollow one.
        inner_radius,
        /// A rectangular section's side along d1.
        width,
        /// Its side along d2.
        height,
        /// E.
        youngs_modulus,
        /// G, in place of `poisson_ratio`.
        shear_modulus,
        /// ν, in place of `shear_modulus`.
        poisson_ratio,
        /// The factor on GA in shear. Default: 1.
        shear_factor,
        /// K, in place of the moduli: bending about d1, about d2 and twisting, or a 3×3 matrix.
        stiffness,
        /// A, in place of the moduli: shear along d1, along d2 and stretching.
        axial_stiffness,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// `[[integral]]`: a quantity that is integrated along the solution, for outputs and strands to use.
    Integral {
        /// What formulas and results call it.
        name,
        /// Its derivative along `s`, as a formula.
        rate,
        /// Its value at the base. Default: zero.
        base,
    }
}

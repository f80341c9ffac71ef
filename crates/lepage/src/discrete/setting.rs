//! A model at given values of its parameters: the numbers that they fix, and the pieces that they cut the rod into.

use super::breaks::{Brackets, Search};
use super::survey::{Subject, Survey};
use crate::error::Result;
use crate::kinematics::Measure;
use crate::kinematics::spatial::ANGLE;
use crate::model::field::Slot;
use crate::model::{Compiled, Placed};
use crate::numerics::small::set;
use crate::numerics::table::{Table, bits};
use crate::statement::{Place, Port};
use crate::terms::Site;
use crate::thresholds::mesh::KEPT_COEFFICIENTS;
use lepage_expr::simd::{Isa, Lanes};
use lepage_expr::vectorise;
use std::ops::Range;
use std::sync::Arc;

/// Breaks closer than this, relative to the length, are one. It covers all that the reader lets lie beyond the tip.
pub const SAME_PLACE: f64 = 2.0 * crate::statement::SAME_PLACE;

/// The angles of tubes follow the entries of SE(3) in a configuration.
pub const TUBE_ANGLES: usize = ANGLE + 1;

/// One number for each direction of the group.
pub type Numbers = arrayvec::ArrayVec<f64, { crate::statement::MAX_DIMENSION }>;

/// A stretch on which the same terms act, smoothly. The first piece of each part is the point at which its others start.
#[derive(Clone, Debug, Default)]
pub struct Piece {
    pub part: usize,
    pub start: f64,
    pub end: f64,
    /// The terms along it, in the setting's list of members.
    pub spans: Range<usize>,
    /// The terms at its far end.
    pub points: Range<usize>,
    /// The directions in which the terms along it have a Q or a J.
    pub coupling: u128,
    /// Whether a term at its end has a J.
    pub coupled_end: bool,
    pub smooth: bool,
    pub rigid: u128,
    /// Whether it lies in the sheath behind a base. No term acts there, and it takes no room.
    pub is_sheathed: bool,
}

impl Piece {
    /// Whether the first two strains of a rod are free on it.
    pub fn shears(&self) -> bool {
        self.rigid & 0b11 != 0b11
    }
}

/// A term, and where its coefficients lie in a row.
#[derive(Clone, Debug)]
pub struct Member {
    pub term: usize,
    pub coefficients: Range<usize>,
}

pub struct Setting {
    pub model: Arc<Compiled>,
    pub isa: Isa,
    /// The values in force. They are NaN until a set of them has been accepted.
    pub parameters: Vec<f64>,
    /// How far the loads have grown, from 0 to 1.
    pub load: f64,
    /// The share of its forces and obstacles that has been let in. It is below 1 only while supports move a very limp shape into place.
    pub lightness: f64,
    /// The weights of the terms that resist velocity and acceleration: `1/h` and `1/h²` in an implicit step, and zero at rest.
    pub resisting: [f64; 2],
    /// The share of their length that rods which are being fed in have come out by.
    feed: f64,
    pub uniform: Vec<f64>,
    /// That of the longest part.
    pub length: f64,
    /// The configuration at the base of each part.
    pub base: Vec<f64>,
    pub measures: Vec<Measure>,
    /// For each strain, the reciprocal of what its integral is compared with.
    pub per_unit: Vec<f64>,
    /// The strains in runs that each hold one factor that turns. The size of a change is that of its largest run.
    pub bodies: Vec<Range<usize>>,
    /// The runs of strains that make one vector, whose length does not depend on the lab's axes. Multipliers are in none.
    pub vectors: Vec<Range<usize>>,
    /// The multipliers among the strains, one bit each, while penalties stand in for their constraints.
    pub frozen: u128,
    /// The weight of each constraint's square.
    pub penalties: Vec<f64>,
    pub pieces: Vec<Piece>,
    pub members: Vec<Member>,
    /// The most coefficients that the terms along one piece have.
    pub coefficient_width: usize,
    /// How many of those a curve keeps. The others are evaluated when they are needed.
    pub kept_width: usize,
    /// Of the terms at the end of each piece.
    pub point_coefficients: Table,
    is_laid_out: bool,
    registers: Vec<f64>,
    /// The end of each piece, and the first piece of each part and beyond the last.
    breaks: Vec<f64>,
    firsts: Vec<usize>,
    found: Vec<f64>,
    brackets: Brackets,
    scratch: Vec<Lanes>,
}

impl Setting {
    pub fn new(model: Arc<Compiled>, isa: Isa) -> Self {
        let turning = model.factors.iter().filter(|factor| factor.kinematics.turns(factor.strain.len() - 1));
        let starts: Vec<usize> =
            [0].into_iter().chain(turning.skip(1).map(|own| own.strain.start)).chain([model.jet.n]).collect();
        let measures: Vec<Measure> =
            model.factors.iter().flat_map(|f| (0..f.strain.len()).map(|i| f.kinematics.measure(i))).collect();
        let is_first = |i: usize| {
            measures[i] == Measure::Entry || model.factor_of(i).strain.start == i || measures[i] != measures[i - 1]
        };
        let firsts: Vec<usize> =
            (0..model.multipliers.start).filter(|&i| is_first(i)).chain([model.multipliers.start]).collect();
        Self {
            isa,
            vectors: firsts.windows(2).map(|pair| pair[0]..pair[1]).collect(),
            bodies: starts.windows(2).map(|pair| pair[0]..pair[1]).collect(),
            parameters: vec![f64::NAN; model.defaults.len()],
            load: 1.0,
            lightness: 1.0,
            resisting: [0.0; 2],
            feed: 1.0,
            uniform: vec![0.0; model.uniform.outputs().len()],
            length: 0.0,
            base: vec![0.0; model.width * model.parts.len()],
            measures,
            per_unit: vec![1.0; model.jet.n],
            frozen: 0,
            penalties: vec![0.0; model.multipliers.len()],
            pieces: Vec::new(),
            members: Vec::new(),
            coefficient_width: 0,
            kept_width: 0,
            point_coefficients: Table::default(),
            is_laid_out: false,
            registers: vec![0.0; model.uniform.registers()],
            breaks: Vec::new(),
            firsts: Vec::new(),
            found: Vec::new(),
            brackets: Brackets::default(),
            scratch: vec![Lanes::ZERO; model.scratch],
            model,
        }
    }

    /// Takes new values, and says whether the pieces or the unloaded shape may have changed.
    pub fn assign(&mut self, parameters: &[f64]) -> Result<bool> {
        let model = &*self.model;
        self.registers[..parameters.len()].copy_from_slice(parameters);
        model.uniform.run(&mut self.registers);
        for (value, &register) in self.uniform.iter_mut().zip(model.uniform.outputs()) {
            *value = self.registers[register as usize];
        }
        for (demand, [tested, shown]) in &model.checks {
            demand.enforce(self.uniform[*tested], self.uniform[*shown], None)?;
        }
        let reshaped = !self.is_laid_out || model.shaping.iter().any(|&i| parameters[i] != self.parameters[i]);
        self.parameters.copy_from_slice(parameters);
        if reshaped {
            self.is_laid_out = false;
            self.lay_out()?;
            self.is_laid_out = true;
        }
        vectorise!(self.isa, _simd => for (number, piece) in self.pieces.iter().enumerate() {
            for member in &self.members[piece.points.clone()] {
                let values = &mut self.point_coefficients[number][member.coefficients.clone()];
                let field = &self.model.terms[member.term].coefficients;
                field.fill(self.isa, &self.uniform, &Lanes::splat(piece.end), &mut self.scratch, values);
            }
        });
        Ok(reshaped)
    }

    fn lay_out(&mut self) -> Result<()> {
        let model = &*self.model;
        self.length = self.uniform[model.length];
        for (base, factor) in (0..)
            .step_by(model.width)
            .take(model.parts.len())
            .flat_map(|at| model.factors.iter().map(move |own| (at, own)))
        {
            set(&mut self.found, factor.base.iter().map(|&slot| self.uniform[slot]));
            let placed = factor.kinematics.place(&self.found, &mut self.base[base..][factor.configuration.clone()]);
            placed.map_err(|cause| factor.base_origin.error(cause))?;
        }
        self.rescale(&[]);
        self.breaks.clear();
        set(&mut self.firsts, [0]);
        for part in 0..self.model.parts.len() {
            self.find_breaks(part)?;
            self.breaks.extend(&self.found);
            self.firsts.push(self.breaks.len());
        }
        self.cut_into_pieces();
        Ok(())
    }

    /// Finds those of a part, and checks its data between them.
    fn find_breaks(&mut self, part: usize) -> Result<()> {
        let mouth = self.mouth(part);
        let Self { model, isa, uniform, scratch, found: breaks, brackets, .. } = self;
        let part = &model.parts[part];
        let (isa, length, slack) = (*isa, uniform[part.length], SAME_PLACE * uniform[part.length]);
        set(breaks, part.places.iter().map(|&slot| uniform[slot]).chain([0.0, mouth]));
        part.corners.iter().for_each(|corners| Search { isa, uniform, length, corners, scratch, breaks }.run(brackets));
        breaks.iter_mut().filter(|s| **s > length - slack).for_each(|s| *s = length);
        breaks.sort_unstable_by(f64::total_cmp);
        breaks.dedup_by(|later, kept| *later - *kept <= slack);
        let mut survey = Survey { isa, uniform, length, subject: Subject::Data(scratch) };
        for (demand, field, ends) in &part.profiles {
            let ends = ends.map(|slot| uniform[slot]);
            let bounds = field.first_bounds(uniform, ends, &mut brackets.registers);
            if !bounds.is_some_and(|own| own.iter().all(|&end| end.is_finite() && demand.holds(end))) {
                survey.enforce(demand, field, ends, breaks)?;
            }
        }
        Ok(())
    }

    /// Sets the units, given some configurations one after another.
    pub fn rescale(&mut self, configurations: &[f64]) {
        for factor in &self.model.factors {
            for (i, entry) in factor.strain.clone().zip(factor.configuration.clone()) {
                let entries = configurations.iter().skip(entry).step_by(self.model.width);
                self.per_unit[i] = match self.measures[i] {
                    _ if self.model.multipliers.contains(&i) => 0.0,
                    Measure::Length => self.length.recip(),
                    Measure::Angle => 1.0,
                    Measure::Entry => entries.fold(1.0, |most: f64, x| most.max(x.abs())).recip(),
                };
            }
        }
    }

    /// Moves a configuration by a finite `ζ`.
    pub fn displace(&self, zeta: &[f64], configuration: &mut [f64]) {
        for own in &self.model.factors {
            own.kinematics.displace(&zeta[own.strain.clone()], &mut configuration[own.configuration.clone()]);
        }
    }

    #[inline(always)]
    pub fn force_share(&self) -> f64 {
        self.load * self.lightness
    }

    pub fn length_of(&self, part: usize) -> f64 {
        self.uniform[self.model.parts[part].length]
    }

    pub fn feed(&self) -> f64 {
        self.feed
    }

    /// It takes effect when parameters are next assigned.
    #[inline]
    pub fn set_feed(&mut self, share: f64) {
        self.is_laid_out &= std::mem::replace(&mut self.feed, share) == share;
    }

    /// The arc length at which a part comes out of its base.
    pub fn mouth(&self, part: usize) -> f64 {
        let own = &self.model.parts[part];
        let sheathed = own.sheathed.map_or(0.0, |slot| self.uniform[slot].max(0.0));
        sheathed + f64::from(own.can_be_fed) * (1.0 - self.feed) * (self.length_of(part) - sheathed)
    }

    /// The length of what has come out.
    pub fn exposed(&self, part: usize) -> f64 {
        self.length_of(part) - self.mouth(part)
    }

    /// The arc length at a share of that.
    pub fn arc_length(&self, part: usize, share: f64) -> f64 {
        self.length_of(part) - (1.0 - share) * self.exposed(part)
    }

    pub fn share(&self, part: usize, s: f64) -> f64 {
        1.0 - (self.length_of(part) - s) / self.exposed(part)
    }

    pub fn pieces_of(&self, part: usize) -> Range<usize> {
        self.firsts[part]..self.firsts[part + 1]
    }

    /// Whether a piece is the point at which a part starts.
    #[inline(always)]
    pub fn is_base(&self, piece: usize) -> bool {
        self.firsts[self.pieces[piece].part] == piece
    }

    /// The piece that ends at an arc length of a part.
    pub fn break_at(&self, part: usize, s: f64) -> usize {
        let reach = s + SAME_PLACE * self.length_of(part);
        self.firsts[part] + self.breaks[self.pieces_of(part)].partition_point(|&own| own <= reach).max(1) - 1
    }

    pub fn piece_at(&self, Port { part, at }: Port<Slot>) -> usize {
        self.break_at(part, self.uniform[at])
    }

    /// The number of the innermost tube at an arc length.
    pub fn innermost(&self, s: f64) -> Option<usize> {
        self.model.tubes().iter().position(|tube| s <= self.uniform[tube.tip] + SAME_PLACE * self.length)
    }

    /// Where each tube's angle is in a configuration, and its value at the motor under the present load.
    pub fn motors(&self) -> impl Iterator<Item = (usize, f64)> {
        (TUBE_ANGLES..).zip(self.model.tubes().iter().map(|tube| self.load * self.uniform[tube.rotation]))
    }

    fn cut_into_pieces(&mut self) {
        let (mut pieces, mut members) = (std::mem::take(&mut self.pieces), std::mem::take(&mut self.members));
        pieces.clear();
        members.clear();
        let (mut widths, mut needed) = ([0, 0], KEPT_COEFFICIENTS);
        let can_spare = |placed: &Placed| placed.tendon.is_some_and(|tendon| !self.model.tendons()[tendon].is_driven());
        for (part, number) in
            (0..self.model.parts.len()).flat_map(|part| self.pieces_of(part).map(move |own| (part, own)))
        {
            let [start, end] = [number.saturating_sub(1).max(self.firsts[part]), number].map(|own| self.breaks[own]);
            let nearest_break = |at: Slot| self.piece_at(Port { part, at });
            let is_sheathed = start >= 0.0 && end > start && number <= self.break_at(part, self.mouth(part));
            let [spans, points] = [0, 1].map(|kind| {
                let (first, mut row) = (members.len(), 0..0);
                for (term, placed) in self.model.parts[part].terms.iter().map(|&own| (own, &self.model.terms[own])) {
                    let acts = match placed.place {
                        Place::Span(from, to) => {
                            kind == 0 && nearest_break(from) < number && number <= nearest_break(to)
                        }
                        Place::Point(at) => kind == 1 && nearest_break(at) == number,
                    };
                    members.extend((acts && !is_sheathed).then_some(Member { term, coefficients: 0..0 }));
                }
                for is_spared in [false, true] {
                    needed = needed.max(row.end);
                    for member in
                        members[first..].iter_mut().filter(|own| can_spare(&self.model.terms[own.term]) == is_spared)
                    {
                        row = row.end..row.end + self.model.terms[member.term].coefficients.len();
                        member.coefficients = row.clone();
                    }
                }
                widths[kind] = widths[kind].max(row.end);
                first..members.len()
            });
            let terms =
                |range: &Range<usize>| members[range.clone()].iter().map(|member| &self.model.terms[member.term]);
            // Nothing on a point is unknown.
            let none =
                if number == self.firsts[part] || is_sheathed { u128::MAX >> (128 - self.model.jet.n) } else { 0 };
            pieces.push(Piece {
                part,
                start,
                end,
                is_sheathed,
                coupling: terms(&spans).fold(0, |all, placed| all | placed.term.coupling()),
                coupled_end: terms(&points).any(|placed| placed.term.coupling() != 0),
                smooth: terms(&spans).all(|placed| placed.term.is_smooth()),
                rigid: terms(&spans).fold(none, |rigid, placed| rigid | placed.rigid),
                spans,
                points,
            });
        }
        (self.pieces, self.members) = (pieces, members);
        (self.coefficient_width, self.kept_width) = (widths[0], widths[0].min(needed));
        self.point_coefficients.reshape(self.pieces.len(), widths[1]);
    }

    /// Some members, each with its term.
    #[inline(always)]
    pub fn terms(&self, members: &Range<usize>) -> impl Iterator<Item = (&Member, &Placed)> {
        self.members[members.clone()].iter().map(|member| (member, &self.model.terms[member.term]))
    }

    /// What a term is multiplied by, at the present load.
    pub fn weight(&self, term: &Placed) -> f64 {
        term.penalty.map_or(
            if term.load && !term.is_pulled {
                self.force_share()
            } else if term.is_steep {
                self.lightness
            } else {
                term.resists.map_or(1.0, |order| self.resisting[order as usize])
            },
            |constraint| self.penalties[constraint],
        )
    }

    /// Whether the `wanted` terms at the end of a piece are all constant forces. Their gradient is then written, in one lane alone.
    #[inline]
    pub fn dead_force(&self, piece: usize, wanted: impl Fn(&Placed) -> bool, gradient: &mut [Lanes]) -> bool {
        let own = &self.pieces[piece];
        gradient.iter_mut().for_each(|row| row.0[0] = 0.0);
        !own.coupled_end
            && self.terms(&own.points).filter(|own| wanted(own.1)).all(|(member, placed)| {
                placed.term.add_dead_force(
                    &self.point_coefficients[piece][member.coefficients.clone()],
                    self.weight(placed),
                    gradient,
                )
            })
    }

    /// Whether the terms that have a second derivative were the same with other uniform numbers, under another load.
    pub fn is_as_stiff(&self, uniform: &[f64], load: f64) -> bool {
        let is_linear = |term: usize| self.model.terms[term].term.is_linear();
        let is_load =
            |term: usize| (self.model.terms[term].load || self.model.terms[term].is_steep) && !is_linear(term);
        self.model.readers.iter().all(|&(slot, term)| uniform[slot] == self.uniform[slot] || is_linear(term))
            && (load == self.force_share() || !(0..self.model.terms.len()).any(is_load))
    }

    /// The strains of a piece that are not unknowns, one bit each.
    pub fn fixed(&self, piece: usize) -> u128 {
        self.pieces[piece].rigid | self.frozen
    }

    /// A site with all the coefficients of a piece.
    pub fn site<'a>(&self, strain: &'a [Lanes], configuration: &'a [Lanes], coefficients: &'a [Lanes]) -> Site<'a> {
        Site { isa: self.isa, jet: self.model.jet, strain, configuration, coefficients }
    }

    /// Adds the jets of those `members` that are `wanted` to `sum`.
    #[inline(always)]
    pub fn add_terms(
        &self,
        members: &Range<usize>,
        wanted: impl Fn(&Placed) -> bool,
        site: Site,
        sum: &mut [Lanes],
        scratch: &mut [Lanes],
    ) {
        for (member, placed) in self.terms(members).filter(|(_, placed)| wanted(placed)) {
            placed.term.add(member.site(site), self.weight(placed), sum, scratch);
        }
    }

    /// Evaluates the coefficients of the terms along a piece, as far as the row has room.
    #[inline(always)]
    pub fn fill_coefficients(&self, piece: usize, s: &Lanes, scratch: &mut [Lanes], row: &mut [Lanes]) {
        for (member, placed) in self.terms(&self.pieces[piece].spans) {
            if let Some(own) = row.get_mut(member.coefficients.clone()) {
                placed.coefficients.fill(self.isa, &self.uniform, s, scratch, own);
            }
        }
    }

    /// Sets the strains in `which`, one bit each, to the reference values among a piece's coefficients, or to zero.
    pub fn hold(&self, piece: usize, which: u128, coefficients: &[Lanes], strain: &mut [Lanes]) {
        let mut left = which & u128::MAX >> (128 - strain.len());
        for (member, placed) in self.terms(&self.pieces[piece].spans) {
            for i in placed.references.clone().filter(|i| which >> i & 1 == 1) {
                strain[i] = coefficients[member.coefficients.start + i - placed.references.start];
                left &= !(1 << i);
            }
        }
        bits(left).for_each(|i| strain[i] = Lanes::ZERO);
    }
}

impl Member {
    /// A piece's site, with this term's coefficients alone.
    #[inline(always)]
    pub fn site<'a>(&self, site: Site<'a>) -> Site<'a> {
        Site { coefficients: &site.coefficients[self.coefficients.clone()], ..site }
    }
}

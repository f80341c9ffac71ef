//! The three encodings of a rotation, and the rate of the configuration in each.

use super::Writer;
use super::blocks::{Algebra, Block};
use crate::derivation::arrays::Shape;
use crate::mechanics::Encoding;
use lepage_expr::{Expr, Value, dot};

/// The rotation of a quaternion times its squared length, by rows.
fn quaternion_matrix<'g>(w: Expr<'g>, x: [Expr<'g>; 3]) -> [Expr<'g>; 9] {
    std::array::from_fn(|at| match (at / 3, at % 3) {
        (i, j) if i == j => (0..3).fold(w * w, |sum, k| if k == i { sum + x[k] * x[k] } else { sum - x[k] * x[k] }),
        (i, j) if j == (i + 1) % 3 => 2.0 * (x[i] * x[j] - w * x[3 - i - j]),
        (i, j) => 2.0 * (x[i] * x[j] + w * x[3 - i - j]),
    })
}

pub fn cayley_matrix(eta: [Expr; 3]) -> [Expr; 9] {
    let size = 1.0 + dot(&eta, &eta);
    quaternion_matrix(size.graph().constant(1.0), eta).map(|entry| entry / size)
}

/// The names of a factor of SO(3) or SE(3).
pub struct Pose {
    pub factor: usize,
    pub rotation: String,
    position: String,
    /// The Cayley vector, or the vector part of the quaternion.
    vector: String,
}

impl<'g> Writer<'_, '_, 'g> {
    /// Names the rotation of a block, and has all later formulas written in its encoding.
    pub fn encode(&mut self, block: &Block) {
        let (statement, document) = (self.statement, &mut self.document);
        let (factor, graph) = (&statement.factors[block.factor], statement.s.graph());
        let (entries, size) = (factor.value.entries(), factor.group.size());
        let label = [format!("_{}", factor.name.replace('[', "_").replace(']', "")), document.spell(&factor.name)];
        let is_alone =
            self.blocks.iter().filter(|own| matches!(own.algebra, Algebra::Rotation | Algebra::Angular)).count() == 1;
        let is_rod = statement.rod.is_some() && block.factor == 0;
        let [rotation, position] = if is_rod || size == 3 {
            [factor.name.clone(), "r".to_owned()]
        } else {
            ["R", "r"].map(|name| document.reserve_for(&label, name, name))
        };
        let mut name = |name: &str, latex: &str| match is_alone {
            true => document.reserve_with_digits(name, latex, &["0", "1", "2", "3"]),
            false => document.reserve_with_digits(
                &format!("{name}{}_", label[0]),
                &format!("{latex}_{{{}}}", label[1]),
                &["0", "1", "2", "3"],
            ),
        };
        let q = if self.encoding == Encoding::Cayley { name("eta", "\\eta") } else { name("q", "q") };
        let [w, x, y, z] = [0, 1, 2, 3].map(|i| graph.variable(&format!("{q}{i}")));
        // What is tidied first comes first in a product.
        [w, x, y, z].into_iter().for_each(|entry| _ = document.tidier.tidy(entry));
        let (matrix, formula) = match self.encoding {
            Encoding::Matrix => return self.poses.push(Pose { factor: block.factor, rotation, position, vector: q }),
            Encoding::Quaternion => {
                document.remark(format!("The unit quaternion (`{q}0`, `{q}`) carries the rotation `{rotation}`."));
                let latex = document.spell(&q);
                document.respell(&q, &format!("\\mathbf{{{latex}}}"));
                let unit = &self.unit;
                (quaternion_matrix(w, [x, y, z]), format!("{unit} + 2*{q}0*skew({q}) + 2*skew({q})*skew({q})"))
            }
            Encoding::Cayley => {
                document.remark(format!(
                    "The Cayley vector `{q}` carries the rotation `{rotation}`, which must not reach half a turn."
                ));
                (cayley_matrix([x, y, z]), format!("({0} + skew({q}))*({0} - skew({q}))^-1", self.unit))
            }
        };
        document.phrase(&rotation, &formula);
        if size == 4 && !is_rod {
            document.array(&position, Shape::Column, &[entries[3], entries[7], entries[11]]);
        }
        self.encoded.extend((0..9).map(|at| (entries[at / 3 * size + at % 3], matrix[at])));
        self.poses.push(Pose { factor: block.factor, rotation, position, vector: q });
    }

    /// The first equations of a flow. `written_out` may stand for the strain of a rotation matrix.
    pub fn configuration_rates(&mut self, written_out: Option<&str>) {
        for block in &self.blocks {
            let (factor, u, document) = (&self.statement.factors[block.factor], &block.strain, &mut self.document);
            let (name, pose) = (&factor.name, self.poses.iter().find(|pose| pose.factor == block.factor));
            let is_rod = self.statement.rod.is_some() && block.factor == 0;
            let is_whole = !is_rod && self.encoding == Encoding::Matrix && block.algebra != Algebra::Rotation;
            match (pose.filter(|_| !is_whole), block.algebra, self.encoding) {
                (None, Algebra::Angular, _) => {}
                (None, ..) if matches!(factor.value, Value::Matrix(_)) => {
                    let whole = if block.algebra == Algebra::Linear { &factor.strain_name } else { u };
                    document.law(&format!("{name}'"), &format!("{name}*hat({whole})"));
                }
                (None, ..) => document.law(&format!("{name}'"), u),
                (Some(pose), Algebra::Linear, _) => {
                    document.law(&format!("{}'", pose.position), &format!("{}*{u}", pose.rotation))
                }
                (Some(Pose { rotation, .. }), _, Encoding::Matrix) => {
                    document.law(&format!("{rotation}'"), &format!("{rotation}*skew({})", written_out.unwrap_or(u)));
                }
                (Some(Pose { vector: q, .. }), _, Encoding::Quaternion) => {
                    document.law(&format!("{q}0'"), &format!("-dot({q}, {u})/2"));
                    document.law(&format!("{q}'"), &format!("({q}0*{u} + cross({q}, {u}))/2"));
                }
                (Some(Pose { vector: eta, .. }), _, Encoding::Cayley) => {
                    document.law(&format!("{eta}'"), &format!("({u} + cross({eta}, {u}) + dot({eta}, {u})*{eta})/2"));
                }
            }
        }
    }
}

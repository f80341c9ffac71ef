//! What is conserved, in words.

use super::Conservation;
use super::steps::Writer;
use crate::result::conserved;
use lepage_lie::Kind;
use std::ops::RangeInclusive;

pub const TITLE: &str = "Conserved quantities, at the present values of the parameters";
pub const NOETHER: &str =
    "`J[i]` is the Noether momentum of `b[i]`: the momentum in lab axes, about the origin (a rod's base).";

impl Conservation {
    pub fn is_noether(&self) -> bool {
        self.name.contains("J[")
    }

    /// With its formulas marked.
    pub fn sentence(&self) -> String {
        let mut reason = self.reason.replace("on s", "on `s`").replace("with s", "with `s`");
        if let Some((words, motion)) = reason.split_once("motion along ") {
            reason = format!("{words}motion along `{motion}`");
        } else if reason.starts_with("it is the Casimir ") {
            reason = reason.replacen("Casimir ", "Casimir `", 1).replacen(',', "`,", 1);
        }
        let verdict = if self.conserved { "" } else { "not shown to be " };
        format!("`{}` is {verdict}conserved: {reason}.", self.name.replace(" of ", "` of `"))
    }
}

impl Writer<'_, '_> {
    /// Why no Noether momentum is listed.
    pub fn without_noether(&self) -> &'static str {
        if self.geometry.setting.model.multipliers.is_empty() {
            "No Noether momentum is shown to be conserved: no rigid motion is seen to leave the loads alone."
        } else {
            "Under constraints, only `H` is examined."
        }
    }

    /// What the names in the Casimirs of SE(3) mean, if there are any.
    pub fn casimir_names(&self) -> Option<&'static str> {
        let setting = &self.geometry.setting;
        let has_poses = setting.model.factors.iter().any(|own| own.group.kind() == Kind::Se3);
        (setting.model.multipliers.is_empty() && has_poses).then(|| {
            if conserved::has_interaction_momentum(setting) {
                "`pv` and `pu` are the first and last three entries of the momentum `p` of SE(3). They include the `l` of \
                 the interactions: the same products of the stress alone are no Casimirs."
            } else {
                "In the Casimirs, `n` and `m` are the force and the moment: the first and last three entries of the \
                 momentum `p` of SE(3), which here is the stress."
            }
        })
    }

    pub fn conservation(&mut self, stretch: usize, pieces: RangeInclusive<usize>) {
        self.document.section(TITLE);
        let found: Vec<Conservation> = conserved::find(&self.geometry.setting, pieces)
            .into_iter()
            .map(|own| Conservation { stretch, name: own.name, conserved: own.quantity.is_some(), reason: own.reason })
            .collect();
        if found.iter().any(Conservation::is_noether) {
            self.document.remark(NOETHER);
            self.document.written(
                ["J".to_owned(), "J".to_owned()],
                ["transpose(Ad(q))^-1 p".to_owned(), "\\operatorname{Ad}_q^{-T} p".to_owned()],
            );
        } else {
            self.document.remark(self.without_noether());
        }
        self.casimir_names().into_iter().for_each(|words| self.document.remark(words));
        found.iter().for_each(|own| self.document.remark(own.sentence()));
        self.conserved.extend(found);
    }
}

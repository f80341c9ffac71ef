//! The tendons of a solution.

use super::TendonState;
use crate::numerics::gauss::{WEIGHTS, weighted};
use crate::solver::curve::Curve;
use crate::solver::engine::Engine;
use crate::solver::setting::Setting;
use crate::terms::tendon::Tendon;

fn channel_length(setting: &Setting, curve: &Curve, term: usize) -> f64 {
    let on_element = |(e, element): (usize, &crate::solver::mesh::Element)| {
        let (member, _) =
            setting.terms(&setting.pieces[element.piece].spans).find(|(member, _)| member.term == term)?;
        Some(element.h() * weighted(&WEIGHTS, &Tendon::stretch(member.site(curve.site(setting, e)))))
    };
    curve.elements.iter().enumerate().filter_map(on_element).sum()
}

pub fn states(engine: &Engine) -> Vec<TendonState> {
    let Engine { setting, curve, .. } = engine;
    let mut at_rest = Curve::default();
    at_rest.elements.clone_from(&curve.elements);
    at_rest.rest(setting);
    let tendons = setting.model.rod.iter().flat_map(|rod| &rod.tendons);
    let state = |tendon: &crate::statement::StatedTendon<usize>| {
        let [tension, compliance, lead] =
            [tendon.tension, tendon.compliance, tendon.lead_length].map(|slot| setting.uniform[slot]);
        let unloaded = channel_length(setting, &at_rest, tendon.term);
        let pull = unloaded - channel_length(setting, curve, tendon.term) + tension * compliance * (unloaded + lead);
        TendonState { tension, pull, end_tension: tension }
    };
    tendons.map(state).collect()
}
